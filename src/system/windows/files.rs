//! What files have that differs by system. Windows has no modes, and a new file takes its folder's rights.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, RawHandle};
use std::path::{Component, Path, Prefix};
use std::time::SystemTime;

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, FILE_TYPE_DISK, FILE_WRITE_ATTRIBUTES,
    GetFileInformationByHandle, GetFileType,
};

use super::streams::{Stream, stdin};

/// A name for whatever is on avac's standard input. No file can have it.
pub const STANDARD_INPUT: &str = "<stdin>";

/// Equal for two names of one file. `None` if there is no such file.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    if path == Path::new(STANDARD_INPUT) {
        return identity_of(stdin().handle());
    }
    // Opening a pipe would take its one connection.
    (!is_descriptor(path)).then(|| identity_of(open(path, 0).ok()?.as_raw_handle()))?
}

pub fn is_open_as(path: &Path, stream: &Stream) -> bool {
    identity_of(stream.handle()).is_some_and(|open| identity(path) == Some(open))
}

/// Whether a name is one for a device or a pipe, as `NUL` is.
pub fn is_descriptor(name: &Path) -> bool {
    let name = std::path::absolute(name).unwrap_or_default();
    matches!(name.components().next(), Some(Component::Prefix(prefix)) if matches!(prefix.kind(), Prefix::DeviceNS(_)))
}

pub fn is_marked_executable(path: &Path) -> bool {
    path.is_file()
}

pub fn expect_writable_folder(folder: &Path) -> io::Result<()> {
    folder.metadata().and_then(|_| tempfile::tempfile_in(folder)).map(drop)
}

pub fn reclaim_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn touch_folder(folder: &Path) -> io::Result<()> {
    open(folder, FILE_WRITE_ATTRIBUTES)?.set_modified(SystemTime::now())
}

pub fn create_like(path: &Path, _: Option<&Metadata>, _: bool) -> io::Result<File> {
    File::create_new(path)
}

/// This opens a folder too.
fn open(path: &Path, access: u32) -> io::Result<File> {
    OpenOptions::new().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

fn identity_of(handle: RawHandle) -> Option<(u64, u64)> {
    let mut file = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: both calls refuse a handle that is not open, and the record is of the right type.
    let is_known = unsafe {
        GetFileType(handle) == FILE_TYPE_DISK && GetFileInformationByHandle(handle, &mut file) != 0
    };
    is_known.then(|| {
        (
            file.dwVolumeSerialNumber.into(),
            u64::from(file.nFileIndexHigh) << 32 | u64::from(file.nFileIndexLow),
        )
    })
}

/// Making a link needs a privilege here, so the file that it names is copied.
pub fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() { std::fs::copy(from, to).map(drop) } else { Ok(()) }
}
