//! Generates the parsers, and records the platform for finding its archiver at run time.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rustc-env=AVAC_TARGET={}", std::env::var("TARGET")?);
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}
