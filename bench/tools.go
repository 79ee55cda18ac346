package main

import (
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed peers
var peerSources embed.FS

// install gets the Debian packages that are missing.
func (b *bench) install(ctx context.Context, packages []string) error {
	for _, name := range packages {
		if b.present[name] {
			continue
		}
		// dpkg-query fails for a package that it has never seen, which is missing too.
		status, _ := exec.CommandContext(ctx, "dpkg-query", "-W", "-f", "${db:Status-Status}", name).Output()
		if !strings.HasPrefix(string(status), "installed") {
			args := []string{"apt-get", "install", "-y", "--no-install-recommends", name}
			if os.Geteuid() != 0 {
				args = slices.Insert(args, 0, "sudo")
			}
			log.Print(strings.Join(args, " "))
			if err := runCommand(ctx, exec.CommandContext(ctx, args[0], args[1:]...)); err != nil {
				return fmt.Errorf("installing %s, which may need apt-get update first: %w", name, err)
			}
		}
		b.present[name] = true
	}
	return nil
}

// driver compiles peers/NAME.cpp. The program's name holds a hash of its
// sources and flags, so a change to them compiles it again.
func (b *bench) driver(name string, packages []string, flags ...string) *step {
	flags = append([]string{"-O3", "-march=native", "-DNDEBUG"}, flags...)
	hash := sha256.New()
	fmt.Fprint(hash, flags)
	headers, _ := fs.Glob(peerSources, "peers/*.hpp") // the pattern is valid
	for _, file := range append(headers, "peers/"+name+".cpp") {
		source, _ := peerSources.ReadFile(file) // the compiler reports a missing one
		hash.Write(source)
	}
	return &step{
		out:      filepath.Join(b.dir, "programs", fmt.Sprintf("%s-%.4x", name, hash.Sum(nil))),
		packages: append([]string{"g++"}, packages...),
		write: func(ctx context.Context, out string) error {
			return inScratch(out, func(dir string) error {
				if err := os.CopyFS(dir, peerSources); err != nil {
					return err
				}
				args := append([]string{"-o", out, filepath.Join(dir, "peers", name+".cpp")}, flags...)
				return runCommand(ctx, exec.CommandContext(ctx, "g++", args...))
			})
		},
	}
}

// inScratch lends a directory beside a file.
func inScratch(beside string, use func(dir string) error) error {
	dir, err := os.MkdirTemp(filepath.Dir(beside), "scratch")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	return use(dir)
}

func (b *bench) meter() *step { return b.driver("meter", nil) }

func (b *bench) sdslDriver(name string) *step {
	return b.driver(name, []string{"libsdsl-dev", "libdivsufsort-dev"}, "-std=c++17", "-l:libsdsl.a", "-ldivsufsort", "-ldivsufsort64")
}

func (b *bench) divsufsortDriver() *step {
	return b.driver("divsufsort", []string{"libdivsufsort-dev"}, "-std=c++17", "-ldivsufsort")
}

func (b *bench) seqanDriver() *step {
	return b.driver("seqan", []string{"libseqan3-dev", "libcereal-dev"}, "-std=c++20", "-pthread", "-I/usr/include/seqan3/submodules/sdsl-lite/include")
}
