# Defines wasm_cargo, which runs a cargo command for the browser's target.
# shellcheck shell=bash

target=wasm32-unknown-unknown
wasm_dir="${CARGO_TARGET_DIR:-$PWD/target}/wasm"

# SQLite is C, and needs a compiler that can target wasm32.
for suffix in -22 ""; do
    if command -v "clang$suffix" >/dev/null; then
        export CC_wasm32_unknown_unknown="${CC_wasm32_unknown_unknown:-clang$suffix}"
        export AR_wasm32_unknown_unknown="${AR_wasm32_unknown_unknown:-llvm-ar$suffix}"
    fi
done

wasm_cargo() {
    local command=$1
    shift
    if [ -d "$(rustc --print target-libdir --target $target)" ]; then
        cargo "$command" --target $target --target-dir "$wasm_dir" "$@"
    elif [ -d /usr/lib/rustlib/src/rust/library ]; then
        # Debian's toolchain, which builds the standard library for the target from source.
        local cargo=/usr/bin/cargo
        [ "$command" = clippy ] && cargo=/usr/bin/cargo-clippy
        PATH="/usr/bin:$PATH" RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
            $cargo "$command" -Zbuild-std=std,panic_abort --target $target --target-dir "$wasm_dir" "$@"
    else
        echo "error: Rust has no $target target; add it with \`rustup target add $target\`" >&2
        return 1
    fi
}
