// Feeds a batch through the lanes. A lane takes the next shot as soon as its own is done.
//
// Every leg of a shot ends in a correction: BP's if it converges, OSD's if not. The answer combines them all.
#pragma once

#include "../elimination/crossover.h"
#include "belief_propagation.h"
#include "ordered_statistics.h"

namespace qbp {
namespace {

class BatchEngine final : public Engine {
public:
    BatchEngine(const Problem& problem, const BatchSettings& settings)
        : propagation_(problem, settings.legs > 1),
          problem_(problem),
          settings_(settings),
          ordered_statistics_(problem, settings),
          crossover_(problem.checks_of, problem.check_count) {}

    void decode(const Batch& batch, Listener& listener) override {
        LaneSet busy = 0;
        size_t next_shot = 0;
        while (true) {
            LaneSet expiring = 0;
            for (int lane = 0; lane < kLanes; ++lane) {
                while (!(busy >> lane & 1) && next_shot < batch.shots)
                    busy |= LaneSet{load(lane, batch, next_shot++)} << lane;
                if (busy >> lane & 1) expiring |= LaneSet{--shots_[lane].iterations_left == 0} << lane;
            }
            if (!busy) return;
            listener.listen();

            LaneSet converged = propagation_.iterate(expiring) & busy;
            if (converged)
                for (auto [error, lanes] : propagation_.flips())
                    for (lanes &= converged; lanes;) shots_[pop_lowest(lanes)].latest.push_back(error);
            for (LaneSet ended = converged | expiring; ended;) {
                int lane = pop_lowest(ended);
                if (end_leg(lane, converged >> lane & 1, listener)) continue;
                write(shots_[lane], batch);
                busy ^= LaneSet{1} << lane;
            }
        }
    }

private:
    struct Shot {
        size_t index = 0;
        uint32_t leg = 0, iterations_left = 0, converged_legs = 0;
        Status status = kConverged;
        Indices events, best, latest;
        Priors own_priors;
        const Priors* priors = nullptr;
    };

    // Returns whether the shot needs the lane; one without events is answered at once.
    bool load(int lane, const Batch& batch, size_t index) {
        Shot& shot = shots_[lane];
        shot.index = index;
        shot.leg = shot.converged_legs = 0;
        shot.iterations_left = settings_.iterations;
        shot.status = kConverged;
        shot.best.clear();
        shot.latest.clear();
        shot.priors = batch.priors ? &shot.own_priors : &problem_.priors;
        if (batch.priors) problem_.weigh(batch.priors_of(index, problem_.given), shot.own_priors);
        batch.read_events(index, shot.priors->assumed, problem_.check_count, shot.events);
        if (shot.events.empty()) {
            write(shot, batch);
            return false;
        }
        propagation_.start_shot(lane, shot.events, batch.priors ? shot.priors : nullptr);
        propagation_.start_leg(lane, 0, 0, 0);
        return true;
    }

    // Returns whether another leg follows.
    bool end_leg(int lane, bool converged, Listener& listener) {
        Shot& shot = shots_[lane];
        const int32_t* weight = shot.priors->weight.data();
        if (!converged &&
            !ordered_statistics_.decode(shot.events, propagation_.scores(lane), weight, shot.latest, listener)) {
            shot.status = kUnexplained;
            return false;
        }
        ordered_statistics_.review(shot.events, weight, shot.latest, listener);
        if (shot.leg == 0) {
            shot.best.swap(shot.latest);
        } else {
            crossover_.improve(shot.best, shot.latest, weight);
        }
        shot.latest.clear();
        shot.converged_legs += converged;
        shot.status = shot.converged_legs ? kConverged : kSolved;
        if (shot.converged_legs == settings_.solutions || ++shot.leg == settings_.legs) return false;
        shot.iterations_left = settings_.iterations;
        propagation_.start_leg(lane, shot.leg, settings_.least_memory, settings_.most_memory);
        return true;
    }

    void write(const Shot& shot, const Batch& batch) const {
        uint8_t* outputs = batch.start_answer(shot.index, shot.priors->assumed, shot.status);
        for (uint32_t error : shot.best) toggle_bits(outputs, problem_.given.outputs_of[problem_.given_number[error]]);
    }

    BeliefPropagation propagation_;
    const Problem& problem_;
    const BatchSettings& settings_;
    OrderedStatistics ordered_statistics_;
    Crossover crossover_;
    std::array<Shot, kLanes> shots_;
};

}  // namespace
}  // namespace qbp
