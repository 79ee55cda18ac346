#!/bin/sh
# Builds the release archives of ixctl, and a file of their checksums.
#
#   scripts/release.sh [-v VERSION] [-o DIRECTORY] [OS/ARCH...]
#
# VERSION defaults to what git describes, DIRECTORY to dist/ in the checkout, and
# the targets to all six.
set -eu

targets="linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64"
root=$(cd "$(dirname "$0")/.." && pwd)
out=$root/dist
version=

usage() {
	[ $# -eq 0 ] || echo "$0: $1" >&2
	echo "usage: $0 [-v VERSION] [-o DIRECTORY] [OS/ARCH...]" >&2
	echo "targets: $targets" >&2
	exit 2
}

while getopts v:o: option; do
	case $option in
	v) version=$OPTARG ;;
	o) out=$OPTARG ;;
	*) usage ;;
	esac
done
shift $((OPTIND - 1))
# shellcheck disable=SC2086 # The list is split on purpose.
[ $# -gt 0 ] || set -- $targets
for target; do
	echo "$targets" | tr ' ' '\n' | grep -Fqx -- "$target" || usage "unknown target $target"
done
[ -n "$version" ] || version=$(git -C "$root" describe --tags --always --dirty) || usage "no version"
case $version in
*[!0-9A-Za-z.+_-]*) usage "a version has only letters, digits and . + _ -" ;;
esac

mkdir -p "$out"
out=$(cd "$out" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM

# licences DIRECTORY copies the notices of the linked modules, which their licences ask for.
licences() {
	go list -C "$root" -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/ixctl >"$work/modules"
	echo "go $(go env -C "$root" GOROOT)" >>"$work/modules"
	sort -u "$work/modules" | while read -r module source; do
		for file in "$source"/LICEN[CS]E* "$source"/COPYING* "$source"/NOTICE*; do
			if [ -f "$file" ]; then
				mkdir -p "$1/$module"
				cat "$file" >"$1/$module/${file##*/}"
			fi
		done
	done
}

export CGO_ENABLED=0
for target; do
	export GOOS="${target%/*}" GOARCH="${target#*/}"
	name=ixctl_${version}_${GOOS}_$GOARCH
	mkdir -p "$work/$name"
	go build -C "$root" -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/" ./cmd/ixctl
	for file in README.md LICENSE docs; do
		if [ -e "$root/$file" ]; then cp -R "$root/$file" "$work/$name/"; fi
	done
	licences "$work/$name/licenses"
	if [ "$GOOS" = windows ]; then
		archive=$out/$name.zip
		# git writes zip files too, which spares the need for another tool.
		(cd "$work/$name" && git init -q && git -c core.autocrlf=false add -f . &&
			git -c core.autocrlf=false archive --prefix "$name/" -o "$archive" "$(git write-tree)")
	else
		archive=$out/$name.tar.gz
		tar -C "$work" -czf "$archive" "$name"
	fi
	rm -rf "${work:?}/$name"
	echo "$archive"
done

# The sums cover the archives of this version from earlier runs too.
cd "$out"
if command -v sha256sum >/dev/null; then
	sha256sum "ixctl_${version}"_*_*.* >"ixctl_${version}_checksums.txt"
else
	shasum -a 256 "ixctl_${version}"_*_*.* >"ixctl_${version}_checksums.txt"
fi
echo "$out/ixctl_${version}_checksums.txt"
