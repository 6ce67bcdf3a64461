// The atoms that are plausible in one shot, a few in a hundred, laid out for propagation.
#pragma once

#include "runs.h"

namespace qbp {
namespace {

struct alignas(64) Member {
    Costs bias, average;
    Floats prior;    // its own odds and those that its pairs lend it
    Floats total;    // the odds of every way in which it can be or not be, were its checks to demand it
    Costs disorder;  // the noise on its prior in the high half, and the strength of its memory in the low
    float own_odds;
    uint32_t atom, first_edge;  // the latter in the screen's list of edges by member

    void set_disorder(Costs noise, Costs memory) { disorder = noise * 65536 | (memory & 65535); }
    Costs noise() const { return disorder >> 16; }
    Costs memory() const { return Costs(RunBits(disorder) << 16) >> 16; }
};

// A pair whose atoms are both members.
struct Link {
    uint32_t first, second, column;
    float odds;
};

// The odds that each atom of a link lends the other.
struct alignas(32) Loans {
    Floats to_first, to_second;
};

struct Pool {
    std::vector<Member> members;          // in order of their atoms
    std::vector<StoredCosts> posteriors;  // by member
    std::vector<Link> links;
    std::vector<Loans> loans;     // by link
    Indices checks, edge_starts;  // the checks that members meet, ascending, and where the edges of each begin
    Indices edge_members;
    std::vector<StoredCosts> messages;  // by edge, from its check
    std::vector<StoredCosts> fields;    // by check of the pool: what it tells an atom outside
};

}  // namespace
}  // namespace qbp
