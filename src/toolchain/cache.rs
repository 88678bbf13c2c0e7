//! Built files, kept under the hash of all that went into them.
//!
//! An entry is a folder that holds the file and its checksum. It appears by one rename, so runs
//! need no lock, and it is checked on every use, so damage only costs a rebuild.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::support::failure::Failure;
use crate::support::size;
use crate::system::{Scratch, files, habits};

const DEFAULT_BOUND: u64 = 512 << 20;
/// An entry used this recently may be about to be linked or run by another avac.
const IN_USE: Duration = Duration::from_secs(60);
/// A scratch folder this old belongs to a build that was killed.
const ABANDONED: Duration = Duration::from_secs(6 * 60 * 60);

/// avac touches nothing but these, since `AVAC_CACHE_DIR` may name a folder with other things in it.
const ENTRIES: &str = "avac-entries";
const SCRATCH: &str = "avac-scratch";
const ZIG: &str = "avac-zig";

/// The file that an entry holds.
#[derive(Clone, Copy)]
pub struct Product {
    pub name: &'static str,
    pub is_executable: bool,
}

pub struct Cache {
    root: PathBuf,
    /// Holds the cache when the user's own cannot be written.
    temporary: Option<Scratch>,
}

impl Cache {
    pub fn location() -> Option<PathBuf> {
        let chosen = std::env::var_os("AVAC_CACHE_DIR").filter(|value| !value.is_empty());
        let root = chosen.map(PathBuf::from).or_else(|| Some(habits::cache_folder()?.join("avac")))?;
        std::path::absolute(root).ok()
    }

    pub fn open() -> Result<Self, Failure> {
        if let Some(root) = Self::location().filter(|root| prepare(root).is_ok()) {
            return Ok(Self { root, temporary: None });
        }
        let parent = std::env::temp_dir();
        let temporary = Scratch::new_in(&parent)
            .and_then(|scratch| prepare(scratch.path()).map(|()| scratch))
            .map_err(|error| Failure::cannot_write(&parent, error))?;
        Ok(Self { root: temporary.path().into(), temporary: Some(temporary) })
    }

    pub fn clean() -> Result<(), Failure> {
        let Some(root) = Self::location() else { return Ok(()) };
        for part in [ENTRIES, SCRATCH, ZIG].map(|part| root.join(part)).iter().filter(|part| part.exists()) {
            fs::remove_dir_all(part).map_err(|error| Failure::cannot_write(part, error))?;
        }
        Ok(())
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where zig keeps the C libraries that it has built.
    pub fn of_zig(&self) -> PathBuf {
        self.root.join(ZIG)
    }

    pub fn is_temporary(&self) -> bool {
        self.temporary.is_some()
    }

    /// The file under `key`. If it is missing, `make` writes it in the folder that it is given.
    pub fn get_or_make(
        &self,
        key: blake3::Hash,
        product: Product,
        make: impl FnOnce(&Path) -> Result<(), Failure>,
    ) -> Result<PathBuf, Failure> {
        let entry = self.root.join(ENTRIES).join(&key.to_hex()[..32]);
        if is_sound(&entry, product) {
            let _ = files::touch_folder(&entry);
        } else {
            let bound = size::from_environment("AVAC_CACHE_SIZE")?.unwrap_or(DEFAULT_BOUND);
            let unwritable = |error| Failure::cannot_write(&self.root, error);
            let scratch = Scratch::new_in(&self.root.join(SCRATCH)).map_err(unwritable)?;
            make(scratch.path())?;
            publish(scratch.path(), product, &entry).map_err(unwritable)?;
            self.trim(bound);
        }
        Ok(entry.join(product.name))
    }

    /// Removes the entries that were used longest ago, until the rest fit in `bound`.
    fn trim(&self, bound: u64) {
        for (age, folder) in by_age(&self.root.join(SCRATCH)) {
            if age > ABANDONED {
                let _ = fs::remove_dir_all(folder);
            }
        }
        let mut total = 0;
        for (age, entry) in by_age(&self.root.join(ENTRIES)) {
            let files = fs::read_dir(&entry).into_iter().flatten().flatten();
            total += files.filter_map(|file| Some(file.metadata().ok()?.len())).sum::<u64>();
            if total > bound && age > IN_USE {
                let _ = fs::remove_dir_all(entry);
            }
        }
    }
}

fn prepare(root: &Path) -> io::Result<()> {
    for part in [ENTRIES, SCRATCH].map(|part| root.join(part)) {
        fs::create_dir_all(&part)?;
        files::expect_writable_folder(&part)?;
    }
    Ok(())
}

fn checksum(file: &Path) -> io::Result<[u8; 32]> {
    Ok(*blake3::hash(&fs::read(file)?).as_bytes())
}

/// A cache that was restored from an archive may have lost its modes.
fn is_sound(entry: &Path, product: Product) -> bool {
    let file = entry.join(product.name);
    matches!((checksum(&file), fs::read(entry.join("sum"))), (Ok(found), Ok(kept)) if kept == found)
        && (!product.is_executable || files::is_marked_executable(&file))
}

fn publish(scratch: &Path, product: Product, entry: &Path) -> io::Result<()> {
    let name = product.name;
    let draft = scratch.join("entry");
    fs::create_dir(&draft)?;
    fs::write(draft.join("sum"), checksum(&scratch.join(name))?)?;
    fs::rename(scratch.join(name), draft.join(name))?;
    // The rename fails if the entry exists: either another run was faster, or it is damaged.
    if fs::rename(&draft, entry).is_ok() || is_sound(entry, product) {
        return Ok(());
    }
    // Mend it file by file, so that it never vanishes under a run that has mended it too.
    fs::create_dir_all(entry)?;
    let _ = files::reclaim_folder(entry);
    [name, "sum"].iter().try_for_each(|file| fs::rename(draft.join(file), entry.join(file)))
}

/// The folders in `parent`, youngest first.
fn by_age(parent: &Path) -> Vec<(Duration, PathBuf)> {
    let aged = |folder: fs::DirEntry| {
        Some((folder.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default(), folder.path()))
    };
    let mut folders: Vec<_> = fs::read_dir(parent).into_iter().flatten().flatten().filter_map(aged).collect();
    folders.sort();
    folders
}
