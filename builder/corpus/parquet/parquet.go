// Package parquet lets package corpus read Parquet files. Import it for that
// effect alone.
package parquet
