//! Fits a model to samples.
//!
//! Each recipe is priced on a few of the samples, by what the optimiser's codebooks would spend on
//! its streams. The cheapest is then fitted to all of them.

mod book;
mod request;
mod stream;

use request::ModelRequest;
use stream::Lists;

use super::GROUP;
use super::block::{AnyModel, MAX_ORDER, Recipe};
use super::saved::TYPES;
use super::scale::{ExactScale, digits_of};
use crate::kernel::{Values, Width, tier_name};
use crate::optimiser::survey::positions;
use crate::{Error, NumberType, Options, Penalty, Result};

/// Longer samples are cut into pieces of this many values, so that a fair share of them can be taken.
const PIECE: usize = 4 * GROUP;

/// About how many values a recipe is priced on.
const TRIAL_VALUES: usize = 1 << 14;

/// Without a row length, lags up to this are tried.
const MAX_HIDDEN_LAG: usize = 32;

impl AnyModel {
    /// Fits a model to blocks.
    pub fn train(number: NumberType, samples: &[&[u8]], options: &Options) -> Result<Self> {
        tier_name().map_err(Error::Options)?;
        if !TYPES.contains(&number) {
            return Err(Error::Options(format!("a model is for integers or floats, not {number}")));
        }
        let (request, size) = (ModelRequest::new(options)?, number.size());
        let pieces: Vec<&[u8]> = samples.iter().flat_map(|all| all.chunks(PIECE * size)).collect();
        let pieces = share(&pieces, request.values * size);
        let recipe = choose(number, &share(&pieces, TRIAL_VALUES * size), &request);
        let streams = lists(&recipe, &pieces).into_iter().enumerate().map(|(at, lists)| {
            // A forced transform speaks of the differences, and not of a block's first values.
            stream::fit(lists, &request, request.forced.filter(|_| at == recipe.order))
        });
        Ok(Self { recipe, streams: streams.collect() })
    }
}

/// Some of the pieces, from all over, with about so many bytes in all.
fn share<'a>(pieces: &[&'a [u8]], bytes: usize) -> Vec<&'a [u8]> {
    let all: u64 = pieces.iter().map(|piece| piece.len() as u64).sum();
    let count = (pieces.len() as u64 * bytes as u64).div_ceil(all.max(1)).min(pieces.len() as u64);
    let mut places: Vec<usize> = positions(pieces.len(), count as usize).collect();
    places.dedup();
    places.into_iter().map(|at| pieces[at]).collect()
}

/// What each of a recipe's streams would be given.
fn lists(recipe: &Recipe, pieces: &[&[u8]]) -> Vec<Lists> {
    let count = recipe.order + 1 + usize::from(recipe.scale.is_some());
    let mut streams = vec![Lists::new(recipe.width()); count];
    for piece in pieces {
        recipe.take_apart(piece, |stream, list| streams[stream].push(list));
    }
    streams
}

/// The cheapest recipe. Of those that tie, it is the simplest.
fn choose(number: NumberType, pieces: &[&[u8]], request: &ModelRequest) -> Recipe {
    let cheapest = |recipes: Vec<Recipe>, request: &ModelRequest| {
        let price = |recipe: &Recipe| -> f64 {
            lists(recipe, pieces).into_iter().map(|lists| stream::estimate(lists, request)).sum()
        };
        let priced = recipes.into_iter().map(|recipe| (price(&recipe), recipe));
        priced.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are recipes").1
    };
    let differences = |plain: Recipe| {
        if let Some(forced) = request.forced {
            return Recipe { order: forced.order, lag: forced.lag, ..plain };
        }
        let lags = (1..=MAX_HIDDEN_LAG).chain(request.row_length);
        // The mean length is far quicker to design for, and tells the channels as well as any penalty.
        let linear = ModelRequest { penalty: Penalty::LINEAR, ..*request };
        let lag =
            cheapest(lags.map(|lag| Recipe { order: 1, lag, ..plain }).collect(), &linear).lag;
        let mut recipes = vec![plain];
        for lag in if lag == 1 { vec![1] } else { vec![1, lag] } {
            let orders = 1..=MAX_ORDER.min(GROUP / lag);
            recipes.extend(orders.map(|order| Recipe { order, lag, ..plain }));
        }
        cheapest(recipes, request)
    };
    let scales = [None].into_iter().chain(fit_scale(number, pieces).map(Some));
    let recipes = scales.map(|scale| differences(Recipe { number, scale, order: 0, lag: 1 }));
    cheapest(recipes.collect(), request)
}

/// The scale that a frame would give these values, if they are floats that have one.
fn fit_scale(number: NumberType, pieces: &[&[u8]]) -> Option<ExactScale> {
    if !matches!(number, NumberType::F32 | NumberType::F64) || pieces.is_empty() {
        return None;
    }
    let (width, bytes) = (Width::new(number.size()), pieces.concat());
    let aligned: Vec<u64> = bytemuck::pod_collect_to_vec(&bytes);
    let floats = Values::of_bytes(&bytemuck::cast_slice(&aligned)[..bytes.len()], width);
    let ([factor, divisor, offset], rounded) = crate::float::fit_scale(floats)?;
    ExactScale::new(factor, divisor, offset, digits_of(rounded) as u8)
}
