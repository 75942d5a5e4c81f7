//! Lists and reads the files of a commit, with those of its submodules.
//!
//! A blob is the content of one file as git stores it. A sparse checkout is one that leaves some files off the disk.
//! `top` is always the top folder of a repository's working tree.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::command::Git;
use super::files::{Blob, Files};
use super::objects::ObjectReader;
use super::partial::PartialClone;
use super::{Commit, GitError, submodules};
use crate::patterns::relative;

/// The file modes by which git marks a submodule and a symbolic link.
const SUBMODULE_MODE: &str = "160000";
const LINK_MODE: &str = "120000";

/// The project's repository or that of a submodule, at one commit.
struct Repository {
    git: Git,
    /// The top folder of its working tree.
    top: PathBuf,
    commit: String,
    /// It is started when the first file is read.
    reader: Mutex<Option<ObjectReader>>,
}

/// A submodule as a commit records it.
struct Submodule {
    folder: PathBuf,
    commit: String,
}

/// The files of a commit, with those of its submodules.
#[derive(Default)]
pub struct Tree {
    pub files: Files,
    /// Today's files that a sparse checkout leaves off the disk.
    pub left_out: Files,
    /// The submodules whose commits no clone on this machine has.
    missing_submodules: Vec<Submodule>,
    /// The project's own repository comes first, and each submodule after the one that holds it.
    repositories: Vec<Repository>,
    patches: OnceLock<Vec<PathBuf>>,
    disk_ignores_case: OnceLock<bool>,
}

impl Tree {
    /// Lists the files of a commit. The last result is cached for the whole process, since every stylesheet that is
    /// compared asks for the same commit.
    pub fn of(commit: &Commit) -> Result<Arc<Self>, GitError> {
        static LAST_LISTED: Mutex<Option<(Commit, Arc<Tree>)>> = Mutex::new(None);
        let mut last_listed = LAST_LISTED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((last_commit, tree)) = &*last_listed
            && last_commit == commit
        {
            return Ok(Arc::clone(tree));
        }
        let mut tree = Self::default();
        tree.add_repository(Git::for_project(&commit.top), &commit.top, &commit.id)?;
        let tree = Arc::new(tree);
        *last_listed = Some((commit.clone(), Arc::clone(&tree)));
        Ok(tree)
    }

    /// Adds a repository to the tree, with the files that it has at `commit`, and then does the same for its submodules.
    /// Fails if git cannot list the files, as when the repository lacks that commit.
    fn add_repository(&mut self, git: Git, top: &Path, commit: &str) -> Result<(), GitError> {
        let repository_index = self.repositories.len();
        let mut submodules = Vec::new();
        for file in committed_files(&git, top, commit)? {
            if file.mode == SUBMODULE_MODE {
                submodules.push(Submodule {
                    folder: file.path,
                    // For a submodule, git lists the id of the commit that it is pinned to.
                    commit: file.id,
                });
            } else {
                file.add_to(&mut self.files, repository_index);
            }
        }
        self.complete_partial_clone(&git, top, commit, repository_index)?;

        self.repositories.push(Repository {
            git: git.clone(),
            top: top.to_owned(),
            commit: commit.to_owned(),
            reader: Mutex::default(),
        });
        for submodule in submodules {
            let clones = submodules::clones_of(&git, top, commit, &submodule.folder);
            self.add_submodule(submodule, clones);
        }
        Ok(())
    }

    /// Makes up for what an incomplete clone lacks. It does nothing for a full clone.
    /// - For a sparse checkout, it records in `left_out` the files that are not on the disk.
    /// - For a clone made with `--filter=blob:none`, it fetches the content that we are likely to read.
    ///
    /// `repository_index` is the number that marks this repository's blobs, as opposed to those of other submodules.
    fn complete_partial_clone(
        &mut self,
        git: &Git,
        top: &Path,
        commit: &str,
        repository_index: usize,
    ) -> Result<(), GitError> {
        let partial_clone = PartialClone::of(git);
        if partial_clone.is_sparse {
            for file in files_left_out(git, top)? {
                file.add_to(&mut self.left_out, repository_index);
            }
        }
        let all_files = self.files.iter().chain(self.left_out.iter());
        let own_files = all_files.filter(|(_path, blob)| blob.repository == repository_index);
        partial_clone.fetch_missing(git, commit, own_files);
        Ok(())
    }

    /// Returns the project's own repository, as opposed to those of its submodules.
    fn project_repository(&self) -> &Repository {
        &self.repositories[0]
    }

    /// Adds a submodule's files from the first of `clones` that has its commit. If none has it, the submodule is
    /// added to `missing_submodules`.
    fn add_submodule(&mut self, submodule: Submodule, clones: impl Iterator<Item = Git>) {
        for clone in clones {
            let added = self.add_repository(clone, &submodule.folder, &submodule.commit);
            if added.is_ok() {
                return;
            }
        }
        self.missing_submodules.push(submodule);
    }

    /// Returns a file's content as a checkout would write it, or `None` if `files` has no such file.
    /// `files` is either `self.files`, the commit's files, or `self.left_out`, those that a sparse checkout omits.
    pub fn read(&self, files: &Files, path: &Path) -> Result<Option<Vec<u8>>, GitError> {
        let Some(blob) = files.get(path) else {
            return Ok(None);
        };
        let repository = &self.repositories[blob.repository];
        match repository.read(path, blob) {
            Some(content) => Ok(Some(content)),
            None => Err(GitError::UnreadableFile {
                file: self.name_of(path),
            }),
        }
    }

    /// Returns the name that messages give a file: its path from the top of the project's repository.
    pub fn name_of(&self, path: &Path) -> String {
        relative(&self.project_repository().top, path)
    }

    /// Returns whether the disk under the working tree ignores letter case, as those of macOS and Windows mostly do.
    pub(super) fn disk_ignores_case(&self) -> bool {
        *self
            .disk_ignores_case
            .get_or_init(|| ignores_case(&self.project_repository().top))
    }

    /// Returns the folder of each submodule whose old files cannot be read, because no clone has its commit.
    pub fn missing_submodules(&self) -> impl Iterator<Item = &Path> {
        self.missing_submodules
            .iter()
            .map(|submodule| submodule.folder.as_path())
    }

    /// Returns an error if the old content of `path` cannot be known, because it lies in a submodule whose commit no
    /// local clone has. Returns `None` for any other path.
    pub fn gap_at(&self, path: &Path) -> Option<GitError> {
        let mut missing = self.missing_submodules.iter();
        let submodule = missing.find(|submodule| path.starts_with(&submodule.folder))?;
        Some(GitError::MissingSubmoduleCommit {
            submodule: self.name_of(&submodule.folder),
            commit: submodule.commit.clone(),
        })
    }

    /// Returns whether `folder` is an unrelated worktree or clone. That is so if it has a `.git`, and none of our
    /// repositories lists it as a submodule in its working tree.
    pub fn is_other_repository(&self, folder: &Path) -> bool {
        let has_it_as_submodule = |repository: &Repository| {
            let submodule_folders = submodules::todays_folders(&repository.git, &repository.top);
            submodule_folders
                .iter()
                .any(|submodule| submodule == folder)
        };
        folder.join(".git").exists() && !self.repositories.iter().any(has_it_as_submodule)
    }

    /// Returns whether git ignores a file, by the rules of the innermost repository that holds it.
    pub fn ignores(&self, path: &Path) -> bool {
        // A submodule comes after the repository that holds it, so the last match is the innermost.
        let mut repositories = self.repositories.iter();
        let Some(innermost) = repositories.rfind(|repository| path.starts_with(&repository.top))
        else {
            return false;
        };
        let arguments = ["check-ignore", "--quiet", "--", &path.to_string_lossy()];
        // The command succeeds only for an ignored file.
        innermost.git.text(&arguments).is_ok()
    }

    /// Returns the `.patch` and `.diff` files of the working tree, followed by those of the commit.
    /// A file that both have is listed twice. The list is computed on the first call.
    pub fn patches(&self) -> &[PathBuf] {
        self.patches.get_or_init(|| {
            let Repository { git, top, .. } = self.project_repository();
            // These flags list the tracked files, and the untracked ones that are not ignored.
            let arguments = [
                "ls-files",
                "-z",
                "--cached",
                "--others",
                "--exclude-standard",
                "--",
                "*.patch",
                "*.diff",
            ];
            // If git fails, only the commit's patches are listed.
            let todays_names = git.records(&arguments).unwrap_or_default();
            let todays_patches = todays_names.iter().map(|name| top.join(name));
            let old_patches = self.files.paths().filter(|path| is_patch(path)).cloned();
            todays_patches.chain(old_patches).collect()
        })
    }
}

/// Returns whether a folder ignores letter case, by asking it for one of its names in capitals.
/// Git's own `core.ignoreCase` cannot serve, since it goes stale when a clone is copied to another disk.
///
/// If the folder lists `src` but not `SRC`, and `SRC` exists all the same, it ignores case.
fn ignores_case(folder: &Path) -> bool {
    let Ok(entries) = folder.read_dir() else {
        return false;
    };
    let names: HashSet<OsString> = entries.flatten().map(|entry| entry.file_name()).collect();
    // If no name can serve for this test, or the folder cannot be read, we assume that case matters.
    let mut in_capitals = names.iter().map(|name| name.to_ascii_uppercase());
    match in_capitals.find(|name| !names.contains(name)) {
        Some(unlisted_name) => folder.join(unlisted_name).symlink_metadata().is_ok(),
        None => false,
    }
}

/// Returns whether a file's extension is that of a patch.
fn is_patch(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "patch" || extension == "diff")
}

impl Repository {
    /// Returns the content that a checkout would write to `path`, or `None` if git cannot give it. `blob` says where
    /// git stores that file. The first call starts the git processes that serve all reads.
    fn read(&self, path: &Path, blob: &Blob) -> Option<Vec<u8>> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        if reader.is_none() {
            *reader = ObjectReader::start(&self.git, &self.commit);
        }
        let reader = reader.as_mut()?;
        if blob.is_link {
            // The blob of a symbolic link holds the link's target, which a checkout does not convert.
            reader.read_as_stored(&blob.id)
        } else {
            // A checkout may convert the content, as for line endings. The file's path decides how.
            reader.read_as_checked_out(&blob.id, &relative(&self.top, path))
        }
    }
}

/// A file or a submodule in one of git's listings.
struct ListedFile {
    path: PathBuf,
    mode: String,
    /// The id of a file's content, or of a submodule's commit.
    id: String,
}

impl ListedFile {
    /// Makes a file from one line of `git ls-tree` or `git ls-files`. `name` is its path from `top`, with forward
    /// slashes. `mode` is git's file mode, such as `100644`, and `id` is the hash of its content.
    fn new(top: &Path, name: &str, mode: &str, id: &str) -> Self {
        let mut path = top.to_owned();
        path.extend(name.split('/'));
        Self {
            path,
            mode: mode.to_owned(),
            id: id.to_owned(),
        }
    }

    /// Adds the file to `files`. `repository` is the index, in `Tree::repositories`, of the repository that stores
    /// it.
    fn add_to(self, files: &mut Files, repository: usize) {
        let blob = Blob {
            repository,
            id: self.id,
            is_link: self.mode == LINK_MODE,
        };
        files.insert(self.path, blob);
    }
}

/// Lists the files and submodules of a commit. `top` is the repository's working tree.
fn committed_files(git: &Git, top: &Path, commit: &str) -> Result<Vec<ListedFile>, GitError> {
    let mut files = Vec::new();
    // A record is `<mode> <type> <id>`, a tab, and the file's name.
    for record in git.records(&["ls-tree", "-r", "-z", "--full-tree", commit])? {
        if let Some((fields, name)) = record.split_once('\t')
            && let [mode, _object_type, id] = Vec::from_iter(fields.split(' '))[..]
        {
            files.push(ListedFile::new(top, name, mode, id));
        }
    }
    Ok(files)
}

/// Lists the files of the index that a sparse checkout leaves off the disk. `top` is the repository's working tree.
fn files_left_out(git: &Git, top: &Path) -> Result<Vec<ListedFile>, GitError> {
    const SKIPPED_TAG: &str = "S";
    let mut files = Vec::new();
    // A record is `<tag> <mode> <id> <stage>`, a tab, and the file's name. The tag `S` marks a file that is left off
    // the disk.
    for record in git.records(&["ls-files", "-z", "-t", "--stage"])? {
        if let Some((fields, name)) = record.split_once('\t')
            && let [SKIPPED_TAG, mode, id, _stage] = Vec::from_iter(fields.split(' '))[..]
            && mode != SUBMODULE_MODE
        {
            files.push(ListedFile::new(top, name, mode, id));
        }
    }
    // Keep only the files that really are absent, since the user may have created one by hand.
    files.retain(|file| file.path.symlink_metadata().is_err());
    Ok(files)
}
