// Feeds a batch through the lanes. A lane takes the next shot as soon as its own is done.
//
// Every leg of a shot ends in a correction: BP's if it converges, OSD's if not. The answer combines them all.
#pragma once

#include "belief_propagation.h"
#include "crossover.h"
#include "ordered_statistics.h"

namespace qbp {
namespace {

class LaneEngine final : public Engine {
public:
    LaneEngine(const Problem& problem, const Settings& settings)
        : propagation_(problem, settings.legs > 1),
          problem_(problem),
          settings_(settings),
          ordered_statistics_(new_ordered_statistics(problem, settings)),
          crossover_(problem) {}

    void decode(const Batch& batch) override {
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

            LaneSet converged = propagation_.iterate(expiring) & busy;
            if (converged)
                for (auto [error, lanes] : propagation_.flips())
                    for (lanes &= converged; lanes;) shots_[pop_lowest(lanes)].latest.push_back(error);
            for (LaneSet ended = converged | expiring; ended;) {
                int lane = pop_lowest(ended);
                if (end_leg(lane, converged >> lane & 1)) continue;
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
        std::vector<uint32_t> events, best, latest;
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
        read_events(batch.events + index * problem_.assumed_events.size(), shot.events);
        if (shot.events.empty()) {
            write(shot, batch);
            return false;
        }
        propagation_.start_shot(lane, shot.events);
        propagation_.start_leg(lane, 0, 0, 0);
        return true;
    }

    void read_events(const uint8_t* packed, std::vector<uint32_t>& events) const {
        events.clear();
        const std::vector<uint8_t>& assumed = problem_.assumed_events;
        for (size_t start = 0; start < assumed.size(); start += 8) {
            uint64_t bits = 0;
            for (size_t i = 0, count = std::min<size_t>(8, assumed.size() - start); i < count; ++i)
                bits |= static_cast<uint64_t>(packed[start + i] ^ assumed[start + i]) << 8 * i;
            while (bits) events.push_back(8 * start + pop_lowest(bits));
        }
        // The last byte's padding is not the caller's to keep clean.
        while (!events.empty() && events.back() >= problem_.check_count) events.pop_back();
    }

    // Returns whether another leg follows.
    bool end_leg(int lane, bool converged) {
        Shot& shot = shots_[lane];
        if (!converged && !ordered_statistics_->decode(shot.events, propagation_.scores(lane), shot.latest)) {
            shot.status = kUnexplained;
            return false;
        }
        if (shot.leg == 0) {
            shot.best.swap(shot.latest);
        } else {
            crossover_.improve(shot.best, shot.latest);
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
        uint8_t* outputs = batch.outputs + shot.index * problem_.assumed_outputs.size();
        std::copy(problem_.assumed_outputs.begin(), problem_.assumed_outputs.end(), outputs);
        for (uint32_t error : shot.best)
            for (uint32_t bit : problem_.effects_of[error]) outputs[bit / 8] ^= 1 << bit % 8;
        batch.statuses[shot.index] = shot.status;
    }

    BeliefPropagation propagation_;
    const Problem& problem_;
    const Settings& settings_;
    std::unique_ptr<Fallback> ordered_statistics_;
    Crossover crossover_;
    std::array<Shot, kLanes> shots_;
};

}  // namespace
}  // namespace qbp
