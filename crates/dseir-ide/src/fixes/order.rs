//! Priorities for an order of tasks, keeping as many of the written ones as possible.

/// `written` holds each task's priority, from the task that is to be least urgent. The result rises strictly, and
/// does not go below `floor`.
pub(super) fn renumber(written: &[i64], floor: i64) -> Vec<i64> {
    // Two priorities can both stay if there is room between them for the tasks between: if this does not fall.
    let base = |index: usize| written[index].saturating_sub(index as i64);
    // The last task of the best chain of each length, and each task's forerunner in its chain.
    let (mut ends, mut previous): (Vec<usize>, _) = (Vec::new(), vec![None; written.len()]);
    for index in (0..written.len()).filter(|&index| base(index) >= floor) {
        let length = ends.partition_point(|&end| base(end) <= base(index));
        previous[index] = length.checked_sub(1).map(|before| ends[before]);
        if length == ends.len() {
            ends.push(index);
        } else {
            ends[length] = index;
        }
    }
    let mut kept: Vec<usize> = std::iter::successors(ends.last().copied(), |&index| previous[index]).collect();
    let mut current = kept.last().map_or(floor, |&first| base(first));
    let priority = |index: usize| {
        if kept.pop_if(|next| *next == index).is_some() {
            current = base(index);
        }
        current.saturating_add(index as i64)
    };
    (0..written.len()).map(priority).collect()
}

#[cfg(test)]
mod tests {
    use super::renumber;

    #[test]
    fn no_numbering_keeps_more() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let written: Vec<i64> = (0..random.usize(1..=4)).map(|_| random.i64(0..6)).collect();
            let kept = |new: &[i64]| new.iter().zip(&written).filter(|(new, old)| new == old).count();
            let rising = (0u32..1 << 10).filter(|set| set.count_ones() as usize == written.len());
            let best = rising.map(|set| kept(&(0..10).filter(|bit| set >> bit & 1 == 1).collect::<Vec<_>>())).max();
            let new = renumber(&written, 0);
            assert!(new[0] >= 0 && new.is_sorted_by(|a, b| a < b), "{written:?} {new:?}");
            assert_eq!(Some(kept(&new)), best, "{written:?} {new:?}");
        }
    }
}
