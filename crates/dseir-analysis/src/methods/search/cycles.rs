//! Finds a cycle in a graph that is given by its edges.

/// Returns the indices of the edges of one cycle, in order.
pub(super) fn find(edges: &[(u32, u32)]) -> Option<Vec<usize>> {
    let mut by_source: Vec<usize> = (0..edges.len()).collect();
    by_source.sort_by_key(|&edge| edges[edge].0);
    let first_from = |node: u32| by_source.partition_point(|&edge| edges[edge].0 < node);
    let leaves = |position: usize, node: u32| by_source.get(position).is_some_and(|&edge| edges[edge].0 == node);
    // A node is known by the position of its first edge.
    let mut marks = vec![Mark::Unseen; edges.len()];
    for root in (0..edges.len()).map(|position| first_from(edges[by_source[position]].0)) {
        if marks[root] != Mark::Unseen {
            continue;
        }
        marks[root] = Mark::OnPath;
        let mut path = vec![(root, root)];
        while let Some(&(node, position)) = path.last() {
            if !leaves(position, edges[by_source[node]].0) {
                marks[node] = Mark::Done;
                path.pop();
                continue;
            }
            let target = edges[by_source[position]].1;
            let next = first_from(target);
            if !leaves(next, target) || marks[next] == Mark::Done {
                path.last_mut()?.1 += 1;
            } else if marks[next] == Mark::OnPath {
                let start = path.iter().position(|&(node, _)| node == next)?;
                return Some(path[start..].iter().map(|&(_, position)| by_source[position]).collect());
            } else {
                marks[next] = Mark::OnPath;
                path.push((next, next));
            }
        }
    }
    None
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    OnPath,
    Done,
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn a_diamond_is_no_cycle() {
        assert_eq!(find(&[(0, 1), (0, 2), (1, 3), (2, 3)]), None);
    }

    #[test]
    fn a_cycle_leaves_out_the_way_to_it() {
        assert_eq!(find(&[(5, 2), (0, 9), (0, 2), (2, 7), (7, 5)]), Some(vec![3, 4, 0]));
        assert_eq!(find(&[(1, 2), (2, 2)]), Some(vec![1]));
    }
}
