//! The systems that an executable can be built for.

use std::env::consts::{ARCH, OS};

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Platform {
    #[value(name = "x86_64-linux")]
    X86Linux,
    #[value(name = "aarch64-linux")]
    ArmLinux,
    #[value(name = "x86_64-macos")]
    X86Macos,
    #[value(name = "aarch64-macos")]
    ArmMacos,
    #[value(name = "x86_64-windows")]
    X86Windows,
}

impl Platform {
    /// The one that avac is running on.
    pub fn own() -> Option<Self> {
        Self::from_str(&format!("{ARCH}-{OS}"), false).ok()
    }

    /// Linux gets a static musl, which runs on every distribution.
    pub(super) fn for_zig(self) -> &'static str {
        match self {
            Self::X86Linux => "x86_64-linux-musl",
            Self::ArmLinux => "aarch64-linux-musl",
            Self::X86Macos => "x86_64-macos.11.0",
            Self::ArmMacos => "aarch64-macos.11.0",
            Self::X86Windows => "x86_64-windows-gnu",
        }
    }
}

/// Whether a build for this target, or else for avac's own system, gives a `.exe`.
pub fn is_for_windows(target: Option<Platform>) -> bool {
    target.map_or(OS == "windows", |target| target == Platform::X86Windows)
}
