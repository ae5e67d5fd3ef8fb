//! Tells the linker to write addresses as briefly as it can, which it cannot do beside debugging information.

fn main() {
    let is = |name, value: &str| std::env::var(name).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_FAMILY", "wasm") && is("PROFILE", "release") {
        println!("cargo::rustc-link-arg=--compress-relocations");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
