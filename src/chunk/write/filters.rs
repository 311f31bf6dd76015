//! Takes linear predictions off the values.

use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{Buffer, Lane, Predictor, Stencil, TILE, Values, with_lane};

impl Writer<'_, '_> {
    /// From the latest values, less `centre`.
    pub(crate) fn predict(&mut self, values: Values, (centre, predictor): (u64, Predictor)) {
        self.begin(Kind::Predict);
        self.out.write_value(values.width, centre);
        for number in [predictor.order / 4, predictor.channels, predictor.span / TILE] {
            self.size(number);
        }
        self.side(Values::new(&predictor.shifts));
        self.side(Values::new(&predictor.weights));
        self.stream(Role::Values, predicted(values, centre, &predictor).values());
    }

    /// From distant neighbours, less `centre`.
    pub(crate) fn neighbours(&mut self, values: Values, (centre, stencil): (u64, Stencil)) {
        self.begin(Kind::Neighbours);
        self.out.write_value(values.width, centre);
        self.out.write(stencil.dropped_bits.into(), 4);
        self.lags(&stencil.lags);
        self.size(stencil.span);
        self.side(Values::new(&stencil.shifts));
        self.side(Values::new(&stencil.weights));
        let mut residuals = Buffer::new(values.width, values.len());
        with_lane!(values.width, |L| stencil.residuals(
            values.typed(),
            L::wrap(centre),
            residuals.typed_mut()
        ));
        self.stream(Role::Values, residuals.values());
    }
}

/// What a predictor misses.
pub(crate) fn predicted(values: Values, centre: u64, predictor: &Predictor) -> Buffer {
    let mut residuals = Buffer::new(values.width, values.len());
    with_lane!(values.width, |L| predictor.residuals(
        values.typed(),
        L::wrap(centre),
        residuals.typed_mut()
    ));
    residuals
}
