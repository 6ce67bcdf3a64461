// Ordered-statistics decoding of one lane's shot, from the scores that propagation left.
//
// Elimination ends some way past the point where the events are explained, since less likely errors seldom help.
#pragma once

#include "../elimination/basis_search.h"
#include "ranking.h"

namespace qbp {
namespace {

class OrderedStatistics {
public:
    OrderedStatistics(const Problem& problem, const BatchSettings& settings)
        : problem_(problem),
          settings_(settings),
          ranking_(problem.error_count),
          search_(new_basis_search(problem.checks_of, problem.check_count)) {
        for (uint32_t error = 0; error < problem.error_count; ++error)
            needed_.push_back(std::clamp<size_t>((problem.checks_of[error].size() + 2 - is_heavy(error)) / 2, 3, 255));
        // The counts wrap, so an error on hundreds of checks may be listed several times.
        supported_.resize(problem.error_count + problem.checks_of.indices.size() / 256 + 1);
    }

    // Lists the correction in ascending order. Returns false if no set of errors explains the events.
    bool decode(IndexSpan events, std::span<const int16_t> scores, const int32_t* weight, Indices& correction,
                Listener& listener) {
        size_t depth = kLeastDepth + static_cast<size_t>(settings_.osd_depth * events.size());
        ranking_.start(scores, depth + events.size());
        search_->start(events, weight);
        size_t remaining = problem_.error_count;
        uint32_t last = 0;
        auto add_next = [&] {
            search_->add(last = ranking_.next());
            if (--remaining % 64 == 0) listener.listen();
        };
        while (remaining && !search_->solved()) add_next();
        correction.clear();
        if (!search_->solved()) return false;
        for (; remaining && depth; --depth) add_next();
        // On heavy checks propagation can go so far astray that it ranks a true error among the last.
        if (remaining)
            for (uint32_t error : supported_by(events))
                if (std::pair(scores[error], error) > std::pair(scores[last], last)) search_->add(error);
        search_->improve(listener);
        search_->finish(settings_.osd_order, correction);
        return true;
    }

    // A correction can go the long way round between two heavy errors, even where propagation converged. Some check
    // on that way has no event, and then the errors that the events point to may lighten it. It must ascend.
    void review(IndexSpan events, const int32_t* weight, Indices& correction, Listener& listener) {
        auto has_event = [&](uint32_t check) { return std::ranges::binary_search(events, check); };
        auto is_doubtful = [&](uint32_t error) {
            return is_heavy(error) && !std::ranges::all_of(problem_.checks_of[error], has_event);
        };
        if (std::ranges::none_of(correction, is_doubtful)) return;
        search_->start(events, weight);
        for (uint32_t error : correction) search_->add(error);
        for (uint32_t error : supported_by(events))
            if (!std::ranges::binary_search(correction, error)) search_->add(error);
        if (search_->improve(listener)) search_->finish(0, correction);
    }

private:
    // At low noise there are few events but also few calls, so a deeper search costs little.
    static constexpr size_t kLeastDepth = 256;
    static constexpr size_t kLeastHeavyChecks = 8;

    bool is_heavy(uint32_t error) const { return problem_.checks_of[error].size() >= kLeastHeavyChecks; }

    // The errors with events on most of their checks; or on half if heavy, since two true errors may share the rest.
    IndexSpan supported_by(IndexSpan events) {
        missing_ = needed_;
        uint8_t* missing = missing_.data();
        uint32_t* next = supported_.data();
        for (uint32_t check : events) {
            for (uint32_t error : problem_.errors_of[check]) {
                *next = error;
                next += --missing[error] == 0;
            }
        }
        return {supported_.data(), next};
    }

    const Problem& problem_;
    const BatchSettings& settings_;
    Ranking ranking_;
    std::vector<uint8_t> needed_, missing_;  // by error: how many events are enough, and how many it lacks
    Indices supported_;
    std::unique_ptr<BasisSearch> search_;
};

}  // namespace
}  // namespace qbp
