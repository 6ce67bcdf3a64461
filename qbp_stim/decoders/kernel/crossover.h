// Combines two corrections of the same events into one that is no heavier than either.
//
// Their difference falls into clusters that share no check, each of which flips no check by itself. So the lighter
// side can be chosen for each cluster apart, which matters on large models, where no one attempt is best everywhere.
#pragma once

namespace qbp {
namespace {

class Crossover {
public:
    explicit Crossover(const Problem& problem) : problem_(problem), owner_(problem.check_count, kNobody) {}

    // Both lists ascend, and `best` still does afterwards.
    void improve(std::vector<uint32_t>& best, const std::vector<uint32_t>& other) {
        difference_.clear();
        std::set_symmetric_difference(best.begin(), best.end(), other.begin(), other.end(),
                                      std::back_inserter(difference_));
        if (difference_.empty()) return;
        find_clusters();

        saving_.assign(difference_.size(), 0);
        for (uint32_t i = 0; i < difference_.size(); ++i) {
            int32_t weight = problem_.weight[difference_[i]];
            saving_[root(i)] += std::binary_search(best.begin(), best.end(), difference_[i]) ? weight : -weight;
        }
        size_t changes = 0;
        for (uint32_t i = 0; i < difference_.size(); ++i)
            if (saving_[root(i)] > 0) difference_[changes++] = difference_[i];

        combined_.clear();
        std::set_symmetric_difference(best.begin(), best.end(), difference_.begin(), difference_.begin() + changes,
                                      std::back_inserter(combined_));
        best.swap(combined_);
    }

private:
    static constexpr uint32_t kNobody = UINT32_MAX;

    void find_clusters() {
        parent_.clear();
        for (uint32_t i = 0; i < difference_.size(); ++i) {
            parent_.push_back(i);
            for (uint32_t check : problem_.checks_of[difference_[i]]) {
                if (owner_[check] != kNobody) parent_[root(owner_[check])] = i;
                owner_[check] = i;
            }
        }
        for (uint32_t error : difference_)
            for (uint32_t check : problem_.checks_of[error]) owner_[check] = kNobody;
    }

    uint32_t root(uint32_t i) {
        while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
        return i;
    }

    const Problem& problem_;
    std::vector<uint32_t> owner_, parent_, difference_, combined_;
    std::vector<int64_t> saving_;
};

}  // namespace
}  // namespace qbp
