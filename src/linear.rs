//! Symmetric positive-definite linear systems, solved without allocating.

use fearless_simd::{Level, dispatch};

/// A symmetric matrix of which the upper triangle is kept.
#[derive(Clone, Debug)]
pub struct Symmetric {
    size: usize,
    cells: Vec<f64>,
}

impl Symmetric {
    /// Zeros. The matrix can later shrink and grow again up to this size.
    pub fn new(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * (size + 1) / 2] }
    }

    pub fn clear(&mut self, size: usize) {
        self.size = size;
        self.cells[..size * (size + 1) / 2].fill(0.0);
    }

    fn start(&self, row: usize) -> usize {
        row * (2 * self.size + 1 - row) / 2
    }

    /// A row from its diagonal on.
    fn row(&self, row: usize) -> &[f64] {
        &self.cells[self.start(row)..][..self.size - row]
    }

    /// A row from its diagonal on.
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let start = self.start(row);
        &mut self.cells[start..][..self.size - row]
    }

    /// Adds to a cell and to its mirror image.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.row_mut(row.min(column))[row.abs_diff(column)] += value;
    }
}

/// The Cholesky factor of a [`Symmetric`] matrix, with reciprocals on its diagonal.
#[derive(Clone, Debug)]
pub struct Factor(Symmetric);

impl Factor {
    pub fn with_capacity(size: usize) -> Self {
        Self(Symmetric::new(size))
    }

    pub fn of(matrix: &Symmetric, diagonal: f64) -> Self {
        let mut factor = Self::with_capacity(matrix.size);
        factor.update(matrix, 1.0, diagonal);
        factor
    }

    /// Factors `scale × matrix + diagonal × I`.
    pub fn update(&mut self, matrix: &Symmetric, scale: f64, diagonal: f64) {
        // Only the width of the vectors differs between processors, not the rounding.
        dispatch!(Level::new(), _ => self.decompose(matrix, scale, diagonal));
    }

    #[inline(always)]
    fn decompose(&mut self, matrix: &Symmetric, scale: f64, diagonal: f64) {
        self.0.size = matrix.size;
        for row in 0..matrix.size {
            let source = matrix.row(row);
            let (above, rest) = self.0.cells.split_at_mut(matrix.start(row));
            let cells = &mut rest[..source.len()];
            cells.iter_mut().zip(source).for_each(|(cell, source)| *cell = scale * source);
            cells[0] += diagonal;
            let whole = cells[0];
            let earlier = |index| &above[matrix.start(index) + row - index..][..source.len()];
            // Four rows at a time, so that each cell is loaded and stored less often.
            for at in (0..row / 4).map(|four| 4 * four) {
                eliminate(cells, [earlier(at), earlier(at + 1), earlier(at + 2), earlier(at + 3)]);
            }
            (row - row % 4..row).for_each(|index| eliminate(cells, [earlier(index)]));
            // Rounding can push the last pivot of a nearly singular matrix below zero.
            let pivot = cells[0].max(whole * f64::EPSILON).max(f64::MIN_POSITIVE).sqrt().recip();
            cells.iter_mut().for_each(|cell| *cell *= pivot);
            cells[0] = pivot;
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let vector = &mut vector[..self.0.size];
        for row in 0..self.0.size {
            let cells = self.0.row(row);
            let value = vector[row] * cells[0];
            vector[row] = value;
            for (entry, cell) in vector[row + 1..].iter_mut().zip(&cells[1..]) {
                *entry -= cell * value;
            }
        }
        for row in (0..self.0.size).rev() {
            let cells = self.0.row(row);
            vector[row] = (vector[row] - dot(&cells[1..], &vector[row + 1..])) * cells[0];
        }
    }
}

/// Takes from `cells` each of `rows`, times its own first cell.
#[inline(always)]
fn eliminate<const COUNT: usize>(cells: &mut [f64], rows: [&[f64]; COUNT]) {
    assert!(rows.iter().all(|row| row.len() == cells.len()));
    for (column, cell) in cells.iter_mut().enumerate() {
        *cell = rows.iter().fold(*cell, |rest, row| rest - row[0] * row[column]);
    }
}

/// Four running sums, so that the compiler can use vector instructions.
#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left_fours, left_rest), (right_fours, right_rest)) =
        (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in left_fours.iter().zip(right_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solution_satisfies_its_equations() {
        let cell = |row: usize, column: usize| 1.0 / (1 + row + column) as f64;
        let mut matrix = Symmetric::new(11);
        for row in 0..11 {
            (0..=row).for_each(|column| matrix.add(row, column, cell(row, column)));
        }
        let mut solution: Vec<f64> = (0..11).map(f64::from).collect();
        Factor::of(&matrix, 0.5).solve(&mut solution);
        for row in 0..11 {
            let product: f64 = (0..11).map(|column| cell(row, column) * solution[column]).sum();
            assert!((product + 0.5 * solution[row] - row as f64).abs() < 1e-12);
        }
    }
}
