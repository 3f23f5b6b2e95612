//! Values from single cells anywhere in the grid. What a solid's surface needs lies further away than the ghosts reach.

use crate::parallel::{Decomposition, World};
use crate::solver::schedule::Workers;
use std::collections::HashMap;

/// The cells that a rank asks for, each with its slot.
#[derive(Default)]
pub struct Orders(HashMap<[isize; 3], u32>);

impl Orders {
    /// The slot of `cell`, which has global indices within the domain.
    pub fn slot(&mut self, cell: [isize; 3]) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(cell).or_insert(next)
    }

    /// Collective.
    pub fn place(self, world: &World, split: &Decomposition) -> Courier {
        let mut orders: Vec<_> =
            self.0.into_iter().map(|([x, y, z], slot)| (split.owner([x, y, z]), [z, y, x], slot)).collect();
        orders.sort_unstable();
        let (mut counts, mut places) = (vec![0; world.size], vec![0; orders.len()]);
        for (place, &(owner, _, slot)) in (0..).zip(&orders) {
            (counts[owner], places[slot as usize]) = (counts[owner] + 1, place);
        }
        let peers = |counts: &[usize]| counts.iter().copied().enumerate().filter(|peer| peer.1 > 0).collect::<Vec<_>>();
        let (suppliers, customers) = (peers(&counts), peers(&world.all_to_all(&counts)));
        let wanted: Vec<_> = orders.iter().map(|order| order.1.map(|i| i as f64)).collect();
        let start = split.block(world.rank).start;
        let served = world.trade(&wanted, &suppliers, &customers).into_iter();
        let served =
            served.map(|[z, y, x]| [x as isize - start[0], y as isize - start[1], z as isize - start[2]]).collect();
        Courier { served, suppliers, customers, places }
    }
}

pub struct Courier {
    /// This rank's cells that the ranks ask for, in its own indices.
    pub served: Vec<[isize; 3]>,
    /// The ranks that it gets values from, and sends them to, each with their number.
    suppliers: Vec<(usize, usize)>,
    customers: Vec<(usize, usize)>,
    /// By slot, the place among the values that arrive.
    places: Vec<u32>,
}

/// The values that a rank has asked for.
pub struct Delivery<'a, const N: usize> {
    values: Vec<[f64; N]>,
    places: &'a [u32],
}

impl<const N: usize> Delivery<'_, N> {
    #[inline]
    pub fn get(&self, slot: u32) -> [f64; N] {
        self.values[self.places[slot as usize] as usize]
    }
}

impl Courier {
    /// Collective among the ranks that share a surface. `read` gives the values of each of [`Self::served`], by its place.
    pub fn deliver<const N: usize>(
        &self,
        world: &World,
        workers: &Workers,
        read: impl Fn(usize) -> [f64; N] + Sync,
    ) -> Delivery<'_, N> {
        let mut values = vec![[0.0; N]; self.served.len()];
        workers.share(values.chunks_mut(super::CHUNK).enumerate(), |_, (chunk, values)| {
            (chunk * super::CHUNK..).zip(values).for_each(|(place, value)| *value = read(place));
        });
        let values = if world.size > 1 { world.trade(&values, &self.customers, &self.suppliers) } else { values };
        Delivery { values, places: &self.places }
    }
}
