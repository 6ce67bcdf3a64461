// The watched atoms as chains see them: what each costs against a correction, and which at a check are worth a step.
#pragma once

#include "factored_model.h"

namespace qbp {
namespace {

// A set of checks or atoms, with one bit for all that hash alike. It can show that one is absent.
using Sketch = uint64_t;
inline Sketch sketch(uint32_t number) { return Sketch{1} << (number * 0x9e3779b1 >> 26); }

class ChainAtoms {
public:
    struct alignas(32) Atom {
        uint64_t key;  // of its checks, such that keys add by exclusive or
        LogicalClass logical_class;
        const uint32_t* first_check;
        int32_t check_count, cost;

        IndexSpan checks() const { return IndexSpan(first_check, check_count); }
    };

    explicit ChainAtoms(const FactoredModel& model) : model_(model) {}

    // An atom of the correction saves its weight, and any other costs it.
    void price(const Odds& odds, IndexSpan correction, const int32_t* weight) {
        if (atoms_.empty()) describe_atoms();
        for (uint32_t atom = 0; atom < atoms_.size(); ++atom) {
            atoms_[atom].logical_class = odds.logical_class[atom];
            atoms_[atom].cost = weight[atom];
        }
        int64_t total_weight = 0, checks = 0;
        for (uint32_t atom : correction) {
            atoms_[atom].cost = -weight[atom];
            total_weight += weight[atom];
            checks += atoms_[atom].check_count;
        }
        charge_ = kCharge * total_weight / checks;
        for (const uint32_t* atom = model_.atoms_of.indices.data(); Neighbour& neighbour : neighbours_) {
            const Atom& next = atoms_[*atom++];
            neighbour.least_rise = rise(next, next.check_count);
        }
    }

    const Atom& operator[](uint32_t atom) const { return atoms_[atom]; }

    // What an atom adds to a chain's promise if so many of its checks are open.
    int64_t rise(const Atom& atom, int32_t open) const { return atom.cost + charge_ * (atom.check_count - 2 * open); }

    void prefetch_neighbours(uint32_t check) const { __builtin_prefetch(&neighbours_[model_.atoms_of.starts[check]]); }

    // The atoms at a check that may rise by less than `room`, or close the chain. Most would open too many other
    // checks, and their sketches show it.
    IndexSpan hopeful(uint32_t check, Sketch open, int64_t room) {
        const int64_t charge = 2 * charge_;
        const IndexSpan atoms = model_.atoms_of[check];
        const Neighbour* neighbour = neighbours_.data() + model_.atoms_of.starts[check];
        uint32_t* next = make_room(hopeful_, atoms.size() + 1);
        for (uint32_t atom : atoms) {
            const auto [checks, least_rise] = *neighbour++;
            *next = atom;
            next += (least_rise + charge * __builtin_popcountll(checks & ~open) < room) | (checks == open);
        }
        return {hopeful_.data(), next};
    }

private:
    // The charge for an open check is so many times the correction's weight per check.
    static constexpr int32_t kCharge = 5;

    // An atom in the list of one of its checks.
    struct Neighbour {
        Sketch checks;
        int64_t least_rise;
    };

    void describe_atoms() {
        std::vector<Sketch> sketches(model_.watched.atoms_end);
        for (uint32_t atom = 0; atom < sketches.size(); ++atom) {
            const IndexSpan checks = model_.checks_of[atom];
            atoms_.push_back({0, 0, checks.data(), static_cast<int32_t>(checks.size()), 0});
            for (uint32_t check : checks) atoms_[atom].key ^= scramble(check), sketches[atom] |= sketch(check);
        }
        for (uint32_t check = 0; check < model_.watched.checks_end; ++check)
            for (uint32_t atom : model_.atoms_of[check]) neighbours_.push_back({sketches[atom], 0});
    }

    const FactoredModel& model_;
    std::vector<Atom> atoms_;
    std::vector<Neighbour> neighbours_;
    Indices hopeful_;
    int64_t charge_ = 0;
};

}  // namespace
}  // namespace qbp
