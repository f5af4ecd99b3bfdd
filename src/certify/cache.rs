//! The folder in which `hsl certify` works. Anything in it may be deleted between runs.

use std::fs::{self, TryLockError};
use std::path::{Path, PathBuf};
use std::thread;

use super::{CertifyError, Patience, Progress, failed};
use crate::export::Files;

#[derive(Debug)]
pub(super) struct Cache(PathBuf);

/// A folder of the cache that no other run uses while this is alive.
pub(super) struct Reserved {
    pub folder: PathBuf,
    _lock: fs::File,
}

impl Cache {
    pub fn open(folder: &Path) -> Result<Self, CertifyError> {
        fs::create_dir_all(folder.join("accepted")).map_err(failed(folder))?;
        Ok(Self(std::path::absolute(folder).map_err(failed(folder))?))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    fn stamp(&self, key: &str) -> PathBuf {
        self.0.join("accepted").join(key)
    }

    pub fn is_accepted(&self, key: &str) -> bool {
        self.stamp(key).is_file()
    }

    pub fn accept(&self, key: &str) -> Result<(), CertifyError> {
        let stamp = self.stamp(key);
        fs::write(&stamp, "").map_err(failed(&stamp))
    }

    fn try_reserve(&self, name: &str) -> Result<Option<Reserved>, CertifyError> {
        let path = self.0.join(format!("{name}.lock"));
        let lock = fs::File::create(&path).map_err(failed(&path))?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(Reserved {
                folder: self.0.join(name),
                _lock: lock,
            })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(failed(&path)(error)),
        }
    }

    /// The folder of the library called `name`, once no other run has it.
    pub fn library(
        &self,
        name: &str,
        patience: &Patience,
        report: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Reserved, CertifyError> {
        let mut reported = false;
        loop {
            if let Some(reserved) = self.try_reserve(name)? {
                return Ok(reserved);
            }
            if !std::mem::replace(&mut reported, true) {
                report(Progress::Waiting);
            }
            patience.check()?;
            thread::sleep(Patience::INTERVAL);
        }
    }

    /// The first free folder for proofs. Using few bounds the logs that Isabelle keeps of each.
    pub fn workspace(&self) -> Result<Reserved, CertifyError> {
        let mut number = 1_usize;
        loop {
            if let Some(reserved) = self.try_reserve(&format!("hsl-proofs-{number}"))? {
                return Ok(reserved);
            }
            number += 1;
        }
    }
}

/// Makes `files` the only theories in `folder`. It leaves alone those that are as they should be.
pub(super) fn fill(folder: &Path, files: &Files) -> Result<(), CertifyError> {
    fs::create_dir_all(folder).map_err(failed(folder))?;
    for entry in fs::read_dir(folder).map_err(failed(folder))? {
        let entry = entry.map_err(failed(folder))?;
        let (name, path) = (entry.file_name(), entry.path());
        if name
            .to_str()
            .is_some_and(|name| name.ends_with(".thy") && !files.contains_key(name))
        {
            fs::remove_file(&path).map_err(failed(&path))?;
        }
    }
    for (name, text) in files {
        let path = folder.join(name);
        if !fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
            fs::write(&path, text).map_err(failed(&path))?;
        }
    }
    Ok(())
}
