//! Tests of the `widom` command, as a user runs it. Those with a rank count use a real `mpirun`.

mod averages;
mod boundaries;
mod cases;
mod clusters;
mod commands;
mod drops;
mod faces;
mod failures;
mod fluids;
mod jumps;
mod launchers;
mod layouts;
mod meshes;
mod plain;
mod plain_jumps;
mod planar;
mod precision;
mod reference;
mod restart;
mod solids;
mod starts;
mod support;
mod thin_solids;
