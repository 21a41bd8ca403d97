//! The generator leaves no feature out.

use dseir_model::system::{Feature, Features};
use fastrand::Rng;

use super::{TinyModel, recipes};

/// The pairs that no valid model has, each with the rule that forbids it. A rule about one processor or one lock is not
/// enough to be listed here, since a model can have two.
const IMPOSSIBLE_PAIRS: &[(Feature, Feature, &str)] = &[];

#[test]
fn every_feature_has_one_recipe() {
    for feature in Feature::ALL {
        assert_eq!(recipes::all().filter(|(made, _)| made == feature).count(), 1, "recipes for {feature:?}");
    }
}

#[test]
fn every_pair_of_features_that_the_language_allows_is_generated() {
    let (mut rng, mut generated, mut wrong) = (Rng::with_seed(0), Vec::<Features>::new(), Vec::new());
    for (index, &first) in Feature::ALL.iter().enumerate() {
        for &second in &Feature::ALL[..index] {
            let pair = Features::of(&[first, second]);
            let is_generated = |generated: &[Features]| generated.iter().any(|&features| pair.is_within(features));
            if !is_generated(&generated) {
                generated.extend(TinyModel::with(&[first, second], &mut rng).map(|model| model.system.features()));
            }
            let is_listed = IMPOSSIBLE_PAIRS.iter().any(|&(one, other, _)| Features::of(&[one, other]) == pair);
            wrong.extend((is_generated(&generated) == is_listed).then_some(pair));
        }
    }
    assert!(wrong.is_empty(), "never generated, or wrongly listed as impossible: {wrong:?}");
}
