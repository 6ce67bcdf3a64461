// A model in which each Y error is an X error and a Z error that happen together.
//
// The errors of one basis are the atoms, and only they meet the checks. An error that is two atoms side by side is a
// pair: it links them, so that belief in one makes the other cheaper. A model that does not split has no pairs.
#pragma once

#include <array>
#include <bit>

#include "../index_lists.h"

namespace qbp {

// A cost is -log2 of odds, in these fractions of a bit. A float's bits are nearly its logarithm, and the error of
// reading them so, under a tenth of a bit, cancels on the way back.
constexpr int32_t kBit = 256;
constexpr int32_t kFloatOne = 127 << 23, kFloatShift = 15;
inline int32_t cost_of(float odds) { return (kFloatOne - std::bit_cast<int32_t>(odds)) >> kFloatShift; }
inline float odds_of(int32_t cost) { return std::bit_cast<float>(kFloatOne - cost * (1 << kFloatShift)); }

// Which observables an error or a correction flips, hashed so that classes still add by exclusive or.
using LogicalClass = uint64_t;

// All that depends on the errors' probabilities, which a shot may bring with it.
struct Odds {
    // By column. Errors that flip the same checks share a column, and the likeliest stands for it.
    std::vector<float> odds;
    std::vector<int32_t> weight;
    Indices error;
    std::vector<LogicalClass> logical_class;
    // The search never meets a rival that only swaps an error for its like, or adds one that flips no check.
    std::vector<int32_t> twin_weight;  // of the column's likeliest error of another class
    int32_t unseen_weight;             // of the likeliest error that flips observables alone

    std::vector<float> link_odds;         // by entry of `partners_of`
    std::vector<int32_t> marginal_cost;   // by atom: of its happening alone or in any pair
    std::vector<int32_t> quiet_field;     // by check: what it tells an atom if it has no event and knows nothing else
    std::vector<int32_t> quiet_evidence;  // by atom: the sum of those
    int32_t typical_weight;               // the mean weight of the errors that happen
    bool watched_decide;                  // whether a correction's outputs are those of its watched atoms
    Assumed assumed;
};

// A range of checks, and of the atoms that flip them.
struct Region {
    uint32_t checks_begin, checks_end, atoms_begin, atoms_end;

    bool has(uint32_t atom) const { return atom >= atoms_begin && atom < atoms_end; }
};

struct FactoredModel {
    // `basis` is 0 or 1 for each check, and `observables_of` has a list for each error.
    FactoredModel(Errors errors, std::span<const double> probabilities, std::span<const uint8_t> basis,
                  const IndexLists& observables_of);
    void weigh(std::span<const double> probabilities, Odds& into) const;

    const Errors given;
    Indices column_of_error;  // kNone for an error that flips no check
    std::vector<LogicalClass> class_of_error;
    bool outputs_are_observables;

    // Checks and atoms are renumbered so that those which are connected to an observable, the watched, come first.
    Indices check_of_given;
    uint32_t check_count, atom_count;
    Region watched, unwatched, everywhere;
    IndexLists checks_of;                         // by column: the atoms, then the pairs
    IndexLists atoms_of;                          // by check
    std::vector<std::array<uint32_t, 2>> halves;  // by pair

    // Each pair is two links, one in the list of each of its atoms. Lower partners come first in a list.
    IndexLists partners_of;
    Indices link_column;

    Odds odds;

private:
    void link_pairs();
};

struct EnsembleSettings {
    uint32_t iterations, legs;  // the most in a leg, and the most legs
    uint32_t patience;          // how many legs in a row must bring nothing new before a doubtful shot ends
    double least_memory, most_memory;
    double osd_depth;
};

}  // namespace qbp
