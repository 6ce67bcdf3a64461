// Combines two corrections of the same events into one that is no heavier than either.
//
// Their difference falls into clusters that share no check, each of which flips no check by itself. So the lighter
// side can be chosen for each cluster apart, which matters on large models, where no one attempt is best everywhere.
#pragma once

namespace qbp {
namespace {

// Adds one ascending list to another, modulo 2.
inline void toggle_members(Indices& set, IndexSpan members, Indices& spare) {
    spare.resize(set.size() + members.size());
    spare.resize(symmetric_difference(set, members, spare.data()) - spare.data());
    set.swap(spare);
}

class Crossover {
public:
    // An error in which the two corrections differed. Its cluster is named by the position of one of its members.
    struct Difference {
        uint32_t error, cluster;
        int64_t saving;  // at that position, how much lighter the cluster was in the other correction
    };

    Crossover(const IndexLists& checks_of, uint32_t check_count) : checks_of_(checks_of), owner_(check_count, kNone) {}

    // Both lists ascend, and `best` still does afterwards. Returns whether it changed.
    bool improve(Indices& best, const Indices& other, const int32_t* weight) {
        changes_ = best;
        toggle_members(changes_, other, spare_);
        find_clusters(changes_);
        for (const Difference& member : differences_) {
            bool in_best = std::binary_search(best.begin(), best.end(), member.error);
            differences_[member.cluster].saving += in_best ? weight[member.error] : -weight[member.error];
        }
        changes_.clear();
        for (const Difference& member : differences_)
            if (differences_[member.cluster].saving > 0) changes_.push_back(member.error);
        toggle_members(best, changes_, spare_);
        return !changes_.empty();
    }

    std::span<const Difference> differences() const { return differences_; }

private:
    void find_clusters(IndexSpan errors) {
        clusters_.reset(errors.size());
        for (uint32_t i = 0; i < errors.size(); ++i) {
            for (uint32_t check : checks_of_[errors[i]]) {
                if (owner_[check] != kNone) clusters_.join(owner_[check], i);
                owner_[check] = i;
            }
        }
        differences_.clear();
        for (uint32_t i = 0; i < errors.size(); ++i) {
            differences_.push_back({errors[i], clusters_.root(i), 0});
            for (uint32_t check : checks_of_[errors[i]]) owner_[check] = kNone;
        }
    }

    const IndexLists& checks_of_;
    Indices owner_, changes_, spare_;
    Partition clusters_;
    std::vector<Difference> differences_;
};

}  // namespace
}  // namespace qbp
