// Feeds a batch through the lanes. A lane takes the next shot as soon as its own is done.
#pragma once

#include "belief_propagation.h"
#include "ordered_statistics.h"

namespace qbp {
namespace {

class LaneEngine final : public Engine {
public:
    LaneEngine(const Problem& problem, const Settings& settings)
        : propagation_(problem, settings.legs > 1 || settings.first_memory != 0),
          problem_(problem),
          settings_(settings),
          ordered_statistics_(problem, settings) {}

    void decode(const Batch& batch) override {
        LaneSet busy = 0;
        size_t next_shot = 0;
        while (true) {
            LaneSet last_chance = 0;
            for (int lane = 0; lane < kLanes; ++lane) {
                while (!(busy >> lane & 1) && next_shot < batch.shots) busy |= LaneSet{load(lane, batch, next_shot++)} << lane;
                const Shot& shot = shots_[lane];
                last_chance |= LaneSet{shot.iterations_left == 1 && shot.leg + 1 == settings_.legs && !shot.solutions} << lane;
            }
            if (!busy) return;

            LaneSet converged = propagation_.iterate(last_chance & busy) & busy;
            if (converged) keep_solutions(converged);
            for (LaneSet lanes = busy; lanes;) {
                int lane = pop_lowest(lanes);
                Shot& shot = shots_[lane];
                if (--shot.iterations_left && !(converged >> lane & 1)) continue;
                if (shot.solutions < settings_.solutions && ++shot.leg < settings_.legs) {
                    shot.iterations_left = settings_.leg_iterations;
                    propagation_.start_leg(lane, shot.leg, settings_.least_memory, settings_.most_memory);
                } else {
                    finish(lane, batch);
                    busy ^= LaneSet{1} << lane;
                }
            }
        }
    }

private:
    struct Shot {
        size_t index = 0;
        uint32_t leg = 0, iterations_left = 0, solutions = 0;
        int64_t best_weight = 0;
        std::vector<uint32_t> events, best, latest;
    };

    // Returns whether the shot needs the lane; one without events is answered at once.
    bool load(int lane, const Batch& batch, size_t index) {
        Shot& shot = shots_[lane];
        shot.index = index;
        shot.leg = shot.solutions = 0;
        shot.iterations_left = settings_.first_iterations;
        shot.best.clear();
        read_events(batch.events + index * problem_.assumed_events.size(), shot.events);
        if (shot.events.empty()) {
            write(shot, kConverged, batch);
            return false;
        }
        propagation_.start_shot(lane, shot.events);
        propagation_.start_leg(lane, 0, settings_.first_memory, settings_.first_memory);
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

    void keep_solutions(LaneSet converged) {
        for (auto [error, lanes] : propagation_.flips())
            for (lanes &= converged; lanes;) shots_[pop_lowest(lanes)].latest.push_back(error);
        while (converged) {
            Shot& shot = shots_[pop_lowest(converged)];
            int64_t weight = 0;
            for (uint32_t error : shot.latest) weight += problem_.weight[error];
            if (shot.solutions++ == 0 || weight < shot.best_weight) {
                shot.best_weight = weight;
                shot.best.swap(shot.latest);
            }
            shot.latest.clear();
        }
    }

    void finish(int lane, const Batch& batch) {
        Shot& shot = shots_[lane];
        Status status = kConverged;
        if (!shot.solutions)
            status = ordered_statistics_.decode(shot.events, propagation_.scores(lane), shot.best) ? kSolved : kUnexplained;
        write(shot, status, batch);
    }

    void write(const Shot& shot, Status status, const Batch& batch) const {
        uint8_t* outputs = batch.outputs + shot.index * problem_.assumed_outputs.size();
        std::copy(problem_.assumed_outputs.begin(), problem_.assumed_outputs.end(), outputs);
        for (uint32_t error : shot.best)
            for (uint32_t bit : problem_.effects_of[error]) outputs[bit / 8] ^= 1 << bit % 8;
        batch.statuses[shot.index] = status;
    }

    BeliefPropagation propagation_;
    const Problem& problem_;
    const Settings& settings_;
    OrderedStatistics ordered_statistics_;
    std::array<Shot, kLanes> shots_;
};

}  // namespace
}  // namespace qbp
