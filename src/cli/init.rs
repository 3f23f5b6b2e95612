//! `widom init`

use super::options::print_table;
use crate::case::{examples::EXAMPLES, lookup};
use crate::error::{Error, OrCannot, Result};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Init {
    /// The example; leave it out for the list
    name: Option<String>,
    /// The file to write [default: NAME.toml]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Init {
    pub fn execute(self) -> Result<()> {
        let Some(name) = self.name else {
            let title = |text: &str| text.lines().next().unwrap_or("").trim_start_matches("# ").to_owned();
            say!("`widom init NAME` writes one of these:");
            print_table(&EXAMPLES.iter().map(|&(name, text)| vec![name.into(), title(text)]).collect::<Vec<_>>());
            return Ok(());
        };
        let found = lookup(name.trim_end_matches(".toml"), EXAMPLES);
        let &(name, text) =
            found.map_err(|reason| Error::input(format!("the example {reason} (`widom init` lists them)")))?;
        let path = self.output.unwrap_or_else(|| format!("{name}.toml").into());
        if path.exists() {
            return Err(Error::input(format!("{} exists already; choose another --output", path.display())));
        }
        std::fs::File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .or_cannot("write", &path)?;
        say!("wrote {0}; next: `widom check {0}`, then `widom run {0}`", path.display());
        Ok(())
    }
}
