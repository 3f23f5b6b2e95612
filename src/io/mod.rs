//! Snapshots, checkpoints, tables and pictures. Physical units begin again here.

pub mod checkpoint;
mod field_file;
mod folder;
pub mod h5;
mod history;
mod lock;
mod phase_diagram;
mod picture;
pub mod plot;
mod quantity;
mod snapshot;
mod statistic;
mod summary;
mod table;
mod units;
mod xdmf;

pub use field_file::FieldFile;
pub use folder::{Folder, write_atomically};
pub use history::History;
pub use lock::Lock;
pub use phase_diagram::draw_phase_diagram;
pub use picture::{Picture, Section};
pub use quantity::Quantity;
pub use snapshot::{Moment, SnapshotFormat};
pub use statistic::{Statistic, Tally};
pub use summary::{Spread, Status, Summary, Times};
pub use table::Table;
pub use units::{Unit, Units};
pub use xdmf::Index;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
