#[derive(clap::Args)]
pub struct Validate {}
impl Validate {
    pub fn execute(self) -> crate::error::Result<()> {
        Ok(())
    }
}
