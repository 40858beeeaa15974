//! What an index remembers of each `build` and `add`.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use lzindex_succinct::{Damaged, IntVec, Result, Strings, ensure};

use crate::{Block, BlockWriter, Structure};

const FOLDER: u8 = 0;
const FLAG: u8 = 1;
const PATH: u8 = 2;
const UNREADABLE: &str = "the remembered paths are unreadable";

/// Paths that were indexed, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// The working folder, relative to the folder that holds the index.
    pub folder: PathBuf,
    /// The input flags of the command, such as `--glob=*.rs`.
    pub flags: Vec<String>,
    /// The files and folders, as they were given.
    pub paths: Vec<PathBuf>,
}

/// Adds `recipes` to a catalog's `block`.
pub fn write_recipes(block: &mut BlockWriter, recipes: &[Recipe]) {
    let mut items: Vec<(u8, &[u8])> = Vec::new();
    for Recipe { folder, flags, paths } in recipes {
        items.push((FOLDER, folder.as_os_str().as_bytes()));
        items.extend(flags.iter().map(|flag| (FLAG, flag.as_bytes())));
        items.extend(paths.iter().map(|path| (PATH, path.as_os_str().as_bytes())));
    }
    if !items.is_empty() {
        let [coded, group_starts] = Strings::build(items.iter().map(|&(_, text)| text));
        let kinds: Vec<u8> = items.iter().map(|&(kind, _)| kind).collect();
        block.push(Structure::Recipes, [coded, group_starts, IntVec::from_bytes(&kinds)]);
    }
}

/// Those of a catalog's `block`, oldest first.
pub fn read_recipes(block: &Block) -> Result<Vec<Recipe>> {
    let mut recipes: Vec<Recipe> = Vec::new();
    if !block.has(Structure::Recipes) {
        return Ok(recipes);
    }
    let [coded, group_starts, kinds] = block.parts(Structure::Recipes)?;
    let strings: Strings = Strings::new([coded, group_starts])?;
    for (index, &kind) in kinds.as_bytes()?.iter().enumerate() {
        let text = strings.get(index)?;
        if kind == FOLDER {
            recipes.push(Recipe { folder: OsString::from_vec(text).into(), ..Recipe::default() });
            continue;
        }
        let recipe = recipes.last_mut().ok_or(Damaged(UNREADABLE))?;
        if kind == FLAG {
            recipe.flags.push(String::from_utf8(text).map_err(|_| Damaged(UNREADABLE))?);
        } else {
            ensure(kind == PATH, UNREADABLE)?;
            recipe.paths.push(OsString::from_vec(text).into());
        }
    }
    Ok(recipes)
}
