//! Sorts more rows than memory holds: in runs, which lie in one temporary file and are then merged.
//!
//! Keys of a fixed size make it far cheaper than the crates that sort any bytes.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, binary_heap::PeekMut},
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write},
    ops::Range,
    os::unix::fs::FileExt,
};

const WRITE_BUFFER: usize = 1 << 18;
/// Shared among the runs as they are merged.
const READ_BUFFERS: usize = 8 << 20;
const LEAST_READ: usize = 8 << 10;

/// A stream, a sequence, and the order of tables.
pub type Key = (u128, i64, u8);

/// Rows in memory.
#[derive(Default)]
pub struct Run {
    bytes: Vec<u8>,
    rows: Vec<(Key, Range<u32>)>,
}

pub struct Sorter {
    /// It has no name, so it goes with the process, however that ends.
    file: File,
    runs: Vec<Range<u64>>,
}

/// One run's part of the file.
struct Section<'a>(&'a File, Range<u64>);

impl Run {
    pub fn push(&mut self, key: Key, row: &[u8]) {
        let start = self.bytes.len() as u32;
        self.bytes.extend_from_slice(row);
        self.rows.push((key, start..self.bytes.len() as u32));
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + size_of_val(&self.rows[..])
    }
}

impl Sorter {
    /// Only where it would leave half of the room free: the database may share that disk.
    pub fn with_room_for(bytes: u64) -> Option<Self> {
        let file = tempfile::tempfile().ok()?;
        let disk = rustix::fs::fstatvfs(&file).ok()?;
        (disk.f_bavail.saturating_mul(disk.f_frsize) / 2 >= bytes).then_some(Self { file, runs: vec![] })
    }

    /// Leaves `run` empty, to be filled again.
    pub fn add(&mut self, run: &mut Run) -> io::Result<()> {
        run.rows.sort_unstable_by_key(|(key, _)| *key);
        let mut out = BufWriter::with_capacity(WRITE_BUFFER, &self.file);
        for ((stream, sequence, table), Range { start, end }) in run.rows.drain(..) {
            let head =
                [&stream.to_ne_bytes()[..], &sequence.to_ne_bytes(), &[table], &(end - start).to_ne_bytes()];
            head.into_iter().try_for_each(|part| out.write_all(part))?;
            out.write_all(&run.bytes[start as usize..end as usize])?;
        }
        run.bytes.clear();
        self.runs.push(self.runs.last().map_or(0, |last| last.end)..out.stream_position()?);
        Ok(())
    }

    /// Hands over every row in the order of the keys, until `take` says no.
    pub fn merge(self, mut take: impl FnMut(Key, &[u8]) -> bool) -> io::Result<()> {
        let buffer = (READ_BUFFERS / self.runs.len().max(1)).max(LEAST_READ);
        let open = |run| BufReader::with_capacity(buffer, Section(&self.file, run));
        let mut runs: Vec<_> = self.runs.iter().cloned().map(open).collect();
        let (mut fronts, mut row) = (BinaryHeap::new(), vec![]);
        for (n, run) in runs.iter_mut().enumerate() {
            fronts.extend(next_key(run)?.map(|key| Reverse((key, n))));
        }
        while let Some(mut front) = fronts.peek_mut() {
            let Reverse((key, n)) = *front;
            row.resize(u32::from_ne_bytes(array(&mut runs[n])?) as usize, 0);
            runs[n].read_exact(&mut row)?;
            if !take(key, &row) {
                break;
            }
            match next_key(&mut runs[n])? {
                Some(key) => *front = Reverse((key, n)),
                None => drop(PeekMut::pop(front)),
            }
        }
        Ok(())
    }
}

fn next_key(run: &mut impl BufRead) -> io::Result<Option<Key>> {
    if run.fill_buf()?.is_empty() {
        return Ok(None);
    }
    Ok(Some((
        u128::from_ne_bytes(array(run)?),
        i64::from_ne_bytes(array(run)?),
        u8::from_ne_bytes(array(run)?),
    )))
}

fn array<const N: usize>(run: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    run.read_exact(&mut bytes).map(|()| bytes)
}

impl Read for Section<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(file, left) = self;
        let length = (left.end - left.start).min(buffer.len() as u64) as usize;
        file.read_exact_at(&mut buffer[..length], left.start)?;
        left.start += length as u64;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    #[test]
    fn rows_of_any_size_come_back_whole_and_in_order() {
        let mut random = StdRng::seed_from_u64(7);
        let (mut sorter, mut run, mut given) = (Sorter::with_room_for(0).unwrap(), Run::default(), vec![]);
        // Enough runs that each gets the least buffer, which some rows outgrow.
        for _ in 0..READ_BUFFERS / LEAST_READ {
            for _ in 0..random.random_range(0..5) {
                let key =
                    (u128::MAX / random.random_range(1..9), random.random_range(-3..9), random.random());
                let length = [0, 1, 300, LEAST_READ + 1][random.random_range(0..4)];
                let row = vec![random.random::<u8>(); length];
                run.push(key, &row);
                given.push((key, row));
            }
            sorter.add(&mut run).unwrap();
        }
        let mut merged = vec![];
        sorter
            .merge(|key, row| {
                merged.push((key, row.to_vec()));
                true
            })
            .unwrap();
        assert!(merged.is_sorted_by_key(|(key, _)| key));
        given.sort();
        merged.sort();
        assert!(merged == given);
    }

    #[test]
    fn it_does_not_begin_what_would_fill_the_disk() {
        assert!(Sorter::with_room_for(u64::MAX).is_none());
    }
}
