# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# Shared by the build scripts: locations, progress lines and Debian's archive.

set -euo pipefail
shopt -s extglob

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${MGFX_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mgfx}
build=$top/build
# An installed copy cannot write beside itself.
[ -e "$top/Makefile" ] || build=$cache
suite=trixie
# Debian's own Python, mkfs.erofs and friends, whatever the user's PATH holds.
PATH=/usr/bin:/usr/sbin:$PATH
mkdir -p "$cache" "$build/log"

die()
{
	echo "mgfx: $*" >&2
	exit 1
}

# read_architecture ARRAY NAME: fills the array with a section of architectures.ini
read_architecture()
{
	local -n fields=$1
	local key value

	while read -r key _ value; do
		if [[ $key == \[*\] ]]; then
			[[ " ${fields[name]:-} ${fields[aliases]:-} " != *" $2 "* ]] || return 0
			fields=([name]="${key//[][]/}")
		elif [[ $key == [a-z]* ]]; then
			fields["$key"]=$value
		fi
	done < <(cat "$top/tools/build/architectures.ini" && echo '[end]')
	die "mgfx is built on and for x86_64 and arm64, not $2"
}

# select_target NAME: sets all that depends on the guest's architecture
# shellcheck disable=SC2034
select_target()
{
	read_architecture target "$1"
	architecture=${target[debian]}
	# What is made for another architecture than the host's has this at the end of its name.
	foreign=-${target[name]}
	[ "${target[name]}" != "${host[name]}" ] || foreign=
	guest=$cache/guest$foreign cross=$cache/cross$foreign
	# QEMU is built in the first, and gets a bin and a share in the second.
	qemu=$cache/qemu${QEMU_RELEASE:+-$QEMU_RELEASE}${QEMU_SRC:+-own}$foreign
	qemu_prefix=$build sysroot=
	# With HOST_ARCH, QEMU too is to run on that architecture.
	if [[ -n ${HOST_ARCH:-} && -n $foreign ]]; then
		qemu+=-host qemu_prefix=$build/host$foreign sysroot=$cache/sysroot$foreign
	fi
}

# The machine that builds, and the guest that it builds for
declare -A host target
read_architecture host "$(uname -m)"
select_target "${GUEST_ARCH:-${host[name]}}"
native_root=$cache/guest/root

# for_each_architecture COMMAND...: runs it for each guest of an installed copy. For that of
# EXTRA_ARCH, "extra" is the end of the installed files' names.
# shellcheck disable=SC2034
for_each_architecture()
{
	local first=${target[name]} extra=

	"$@"
	[ -n "${EXTRA_ARCH:-}" ] || return 0
	select_target "$EXTRA_ARCH"
	extra=$foreign
	"$@"
	select_target "$first"
}

# Checkouts share the cache, so only one at a time may change a part of it.
lock()
{
	local fd

	exec {fd}>"$cache/$1.lock"
	flock -n "$fd" && return
	echo "  WAIT    another build is using $cache/$1"
	flock "$fd"
}

# Shows that the step whose log is $1 is alive, until killed or orphaned.
show_progress()
{
	local period=30 ticks=0 start=$SECONDS format='          %4ds  %.60s\n'

	if [ -t 1 ]; then
		period=1
		format='          %4ds  %.60s\033[K\r'
	fi
	# A pipe that nobody writes to: unlike sleep, it leaves no child behind.
	while ! read -rt 1 <> <(:) && kill -0 $$ 2>/dev/null; do
		[ $((++ticks % period)) -eq 0 ] || continue
		# shellcheck disable=SC2059
		printf "$format" $((SECONDS - start)) "$(tail -n 1 "$1" | tr -d '\r')"
	done
}

# step TAG TEXT COMMAND...: one line on the terminal, the rest in a log file.
step()
{
	local log=$build/log/${1,,}-${2//[^A-Za-z0-9]/-}.log ticker status

	printf '  %-7s %s\n' "$1" "$2"
	: >"$log"
	show_progress "$log" &
	ticker=$!
	set +e
	(set -e; "${@:3}") >>"$log" 2>&1 </dev/null
	status=$?
	set -e
	kill "$ticker"
	wait "$ticker" 2>/dev/null || true
	[ ! -t 1 ] || printf '\033[K'
	[ "$status" -ne 0 ] || return 0
	tail -n 40 "$log" >&2
	die "$2 failed; the full log is $log"
}

# Asks for the password now, while the terminal is still ours.
need_root()
{
	[ "$(id -u)" -ne 0 ] || return 0
	command -v sudo >/dev/null || die "$1 needs root: install sudo or run as root"
	sudo true || die "$1 needs root, and sudo refused"
}

as_root()
{
	if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

need_debian()
{
	command -v apt-get >/dev/null || die "$1 needs Debian 12 or 13; Documentation/install.rst has" \
		"what works elsewhere"
}

# The Debian mirror that the host itself uses.
mirror()
{
	local uri=${MGFX_MIRROR:-}

	need_debian "fetching packages"
	# shellcheck disable=SC2016
	[ -n "$uri" ] || uri=$(apt-get indextargets --format '$(REPO_URI)' \
		'Origin: Debian' 'Label: Debian' | sed -n 1p)
	[ -n "$uri" ] || die "apt knows no Debian mirror: run apt-get update or set MGFX_MIRROR"
	echo "${uri%/}"
}

# apt-get on the suite's archive, with state of its own: the host's is untouched.
suite_apt()
{
	local state=$cache/apt/$suite-$architecture

	apt-get -o Dir::State="$state" -o Dir::State::status="$state/status" \
		-o Dir::Cache="$state/cache" -o Dir::Etc::SourceParts=/nonexistent \
		-o Dir::Etc::SourceList="$state/sources.list" \
		-o Dir::Etc::Preferences=/nonexistent -o Dir::Etc::PreferencesParts=/nonexistent \
		-o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
		-o APT::Default-Release= -o APT::Sandbox::User="$(id -un)" \
		-o Acquire::Languages=none -o Acquire::Retries=3 "$@"
}

suite_update()
(
	local state=$cache/apt/$suite-$architecture source

	lock apt
	source="[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(mirror) $suite"
	mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
	touch "$state/status"
	printf '%s main\n' "deb $source" "deb-src $source" >"$state/sources.list"
	[ "$suite" != trixie ] || echo "deb $source-backports main" >>"$state/sources.list"
	suite_apt update --error-on=any
)

# suite_unpack DIR PACKAGE...: the files of the suite's packages, not installed.
suite_unpack()
(
	local dir=$1 package

	shift
	mkdir -p "$cache/downloads" "$dir"
	cd "$cache/downloads"
	suite_apt download "$@"
	for package; do
		dpkg-deb -x "$(printf '%s\n' "$package"_*_@("$architecture"|all).deb | sort -V | tail -n 1)" "$dir"
	done
)

# kernel_release NAME: the part of Debian's archive that has this kernel
kernel_release()
{
	[[ " ${target[kernels]} " == *" $1 "* ]] ||
		die "the kernels for ${target[name]} are ${target[kernels]// /, }; $1 is not one"
	if [ "$1" = latest ]; then echo "$suite-backports"; else echo "$suite"; fi
}

# kernel_packages RELEASE METAPACKAGE...: the versioned packages that they stand for
kernel_packages()
{
	suite_apt -s -t "$1" --no-install-recommends install "${@:2}" |
		sed -n 's/^Inst \(linux-[a-z]*-[0-9][^ ]*\) .*/\1/p'
}

# Runs a command on the guest's root tree, with its compiler and libraries.
# The checkout is at /mnt and the cache at /srv. For another architecture it is still the host's
# own guest, but gcc, objcopy and strip are those of cross-tools.
in_guest_root()
{
	local tools=/srv/cross$foreign paths=(--setenv PATH /usr/bin:/usr/sbin)

	[ -z "$foreign" ] || paths=(--setenv PATH "$tools/bin:$tools/usr/bin:/usr/bin:/usr/sbin"
		--setenv LD_LIBRARY_PATH "$tools/usr/lib/${host[triplet]}")
	bwrap --ro-bind "$native_root" / --dev /dev --proc /proc --tmpfs /tmp \
		--bind "$top" /mnt --ro-bind "$cache" /srv --chdir /mnt --die-with-parent \
		--unsetenv MAKEFLAGS --unsetenv MAKELEVEL --setenv LC_ALL C.UTF-8 "${paths[@]}" "$@"
}

# libraries_of ROOT EXTRAS FILE [DIRECTORY...]: the files that ROOT's loader needs for one in it.
# The directory EXTRAS is at /mnt, and the other directories are searched first.
libraries_of()
{
	local emulator=() IFS=:

	[ -z "$foreign" ] || emulator=(--ro-bind "$cross" /srv /srv/qemu-user)
	bwrap --ro-bind "$1" / --ro-bind "$2" /mnt --clearenv "${emulator[@]}" "${target[loader]}" \
		--library-path "${*:4}" --list "$3" |
		sed -nE 's,^\t(.* => )?(/mnt)?(/usr)?(/lib.*) \(0x.*,/usr\4,p'
}

# pack_cpio DIRECTORY FILE: a part of an initramfs
pack_cpio()
{
	(cd "$1" && find . -mindepth 1 | LC_ALL=C sort | cpio -o -H newc -R 0:0 --quiet) >"$2.part"
	mv "$2.part" "$2"
}
