# What the scripts here share. Source it; it moves to the top of the checkout.
# shellcheck shell=bash

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Prints those of the named Debian packages that are not installed.
missing_packages() {
    local package
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed'* ]] || echo "$package"
    done
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs these packages. It reads the lists of packages only once in a script.
apt_install() {
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "There is no sudo. As root, run: apt-get install $*" >&2
        return 1
    fi
    if [[ $* == *:arm64* ]]; then
        as_root dpkg --add-architecture arm64
        has_package_lists=
    fi
    [[ ${has_package_lists:-} ]] || as_root apt-get update -qq || return
    has_package_lists=1
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    local missing
    if ! command -v dpkg-query >/dev/null; then
        echo "This system has no Debian packages; carrying on as if these were installed: $*" >&2
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    echo "Installing ${missing[*]}"
    apt_install "${missing[@]}"
}

# The same for packages that the build can do without. One that cannot be installed, or only by removing another, is left out.
install_optional_packages() {
    local package missing
    command -v dpkg-query >/dev/null || return 0
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    echo "Installing ${missing[*]}"
    apt_install --no-remove "${missing[@]}" 2>/dev/null && return
    for package in "${missing[@]}"; do
        apt_install --no-remove "$package" 2>/dev/null ||
            echo "The optional package $package cannot be installed; carrying on without it." >&2
    done
}

required_packages=(g++ cmake ninja-build ccache pkg-config libsndfile1-dev libflac-dev libhwy-dev libsleef-dev libfmt-dev
    libyaml-cpp-dev libyaml-dev libxxhash-dev libcli11-dev nlohmann-json3-dev libpugixml-dev libeigen3-dev libebur128-dev)
optional_packages=(libasound2-dev libjack-jackd2-dev libpulse-dev libavformat-dev liblilv-dev dpf-source libdw-dev
    libbenchmark-dev libgmock-dev)

# Installs what a build needs or can use, and any packages that are named.
install_build_packages() {
    install_packages "${required_packages[@]}" "$@"
    install_optional_packages "${optional_packages[@]}"
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    cmake -S . -B "$1" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "${@:2}" >/dev/null
}

# build FOLDER [TARGET...]
build() {
    ninja -C "$1" -j "$(nproc)" "${@:2}"
}

install_test_packages() {
    install_build_packages "${optional_packages[@]}" patchelf doxygen curl \
        librapidcheck-dev libsoxr-dev libsamplerate0-dev flac xxhash bsdutils jackd2 pulseaudio \
        libasound2-plugins ffmpeg sox lame lv2-examples mda-lv2 swh-lv2 x42-plugins zam-plugins chromium \
        python3-jsonschema python3-yaml graphviz git dpkg-dev file groff-base locales valgrind doctest-dev lld \
        juce-modules-source libspeexdsp-dev libsoundtouch-dev faust clang-19 libclang-rt-19-dev alsa-utils \
        portaudio19-dev gstreamer1.0-tools gstreamer1.0-alsa gstreamer1.0-plugins-base gstreamer1.0-plugins-good "$@"
}

# Builds these targets in build/address-sanitizer, with UBSan too, and with libFuzzer's probes in the parsers.
build_sanitized() {
    install_test_packages llvm-19
    local flags='-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all'
    configure build/address-sanitizer -DTAPLINE_TESTS=ON -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_CXX_FLAGS_RELEASE='-O1 -g1' \
        -DCMAKE_CXX_FLAGS="$flags -fsanitize-coverage-allowlist=$PWD/harness/fuzz/probed.txt"
    build build/address-sanitizer "$@"
}

# Runs a command. The sanitizers cannot cope with the address randomisation of newer kernels.
with_fixed_addresses() {
    if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

version() {
    sed -n 's/^#define TAPLINE_VERSION "\(.*\)"$/\1/p' engine/include/tapline/version.hpp
}

# Prints the name of the portable archive's top folder.
archive_name() {
    echo "tapline-$(version)-linux-$(uname -m)"
}
