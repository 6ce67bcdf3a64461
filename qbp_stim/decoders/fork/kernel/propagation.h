// Sum-product belief propagation that treats all the checks of a cell as one, which removes their four-cycles.
//
// The errors that touch a cell are sorted by the pattern of its checks that they flip. Messages are odds, and the
// sum over a cell's states is taken in the Fourier basis, where a sum modulo 2 is a product.
#pragma once

#include <bit>
#include <cmath>
#include <vector>

#include "require.h"

namespace qbp::fork {

class Propagation {
public:
    static constexpr uint32_t kMaxPatterns = 256;

    // Cell c has the errors `errors[starts[c]:starts[c + 1]]`, each with a bit mask of the checks that it flips there.
    Propagation(std::span<const double> priors, std::span<const int64_t> starts, std::span<const int64_t> errors,
                std::span<const int64_t> patterns)
        : starts_(starts.begin(), starts.end()), errors_(errors.begin(), errors.end()), patterns_(patterns.begin(), patterns.end()) {
        require_lists(starts, errors, priors.size());
        require(patterns.size() == errors.size(), "each error of a cell needs a pattern");
        require_indices(patterns, 1, kMaxPatterns);
        for (double prior : priors) {
            require(prior > 0 && prior < 1, "priors must lie strictly between 0 and 1");
            prior_odds_.push_back(prior / (1 - prior));
        }
        for (size_t cell = 0; cell < cell_count(); cell++) {
            uint32_t mask = 0;
            for (uint32_t i = starts_[cell]; i < starts_[cell + 1]; i++) mask |= patterns_[i];
            sizes_.push_back(std::bit_ceil(mask + 1));
            largest_cell_ = std::max(largest_cell_, starts_[cell + 1] - starts_[cell]);
        }
        for (uint32_t i = 0; i < kMaxPatterns; i++) signs_[i] = std::popcount(i) & 1 ? -1 : 1;
    }

    size_t cell_count() const { return starts_.size() - 1; }
    size_t error_count() const { return prior_odds_.size(); }

    // Writes each error's odds, given the pattern seen on each cell. Says whether the likely errors explain them all.
    bool run(const uint8_t* seen, uint32_t iterations, double* odds) const {
        std::ranges::copy(prior_odds_, odds);
        std::vector<double> messages(errors_.size(), 1), biases(largest_cell_);
        for (uint32_t iteration = 0; iteration < iterations; iteration++) {
            if (explains(seen, odds)) return true;
            for (size_t step = 0; step < cell_count(); step++) {
                size_t cell = iteration % 2 ? cell_count() - 1 - step : step;
                update(cell, seen[cell], odds, messages.data(), biases.data());
            }
        }
        return explains(seen, odds);
    }

private:
    // Bounds a message, and keeps a bias from zero so that it can be divided out.
    static constexpr double kSmall = 1e-6;

    bool explains(const uint8_t* seen, const double* odds) const {
        for (size_t cell = 0; cell < cell_count(); cell++) {
            uint8_t pattern = seen[cell];
            for (uint32_t i = starts_[cell]; i < starts_[cell + 1]; i++) pattern ^= odds[errors_[i]] > 1 ? patterns_[i] : 0;
            if (pattern) return false;
        }
        return true;
    }

    void update(size_t cell, uint8_t seen, double* odds, double* messages, double* biases) const {
        uint32_t start = starts_[cell], count = starts_[cell + 1] - start, size = sizes_[cell];
        double spectrum[kMaxPatterns];
        for (uint32_t mode = 0; mode < size; mode++) spectrum[mode] = signs_[mode & seen];
        for (uint32_t i = 0; i < count; i++) {
            double others = odds[errors_[start + i]] /= messages[start + i], bias = (1 - others) / (1 + others);
            biases[i] = std::abs(bias) < kSmall ? kSmall : bias;
            for (uint32_t mode = 1; mode < size; mode++)
                if (signs_[mode & patterns_[start + i]] < 0) spectrum[mode] *= biases[i];
        }
        double total = 0;
        for (uint32_t mode = 0; mode < size; mode++) total += spectrum[mode];
        for (uint32_t i = 0; i < count; i++) {
            double signed_total = 0;
            for (uint32_t mode = 0; mode < size; mode++) signed_total += signs_[mode & patterns_[start + i]] * spectrum[mode];
            // The modes that this error leaves alone, and those that it negates, both times its bias.
            double even = (total + signed_total) * std::abs(biases[i]), odd = (total - signed_total) * std::copysign(1.0, biases[i]);
            double floor = kSmall * std::abs(even) + 1e-300;
            messages[start + i] = (std::abs(even - odd) + floor) / (std::abs(even + odd) + floor);
            messages[start + i] = std::clamp(messages[start + i], kSmall, 1 / kSmall);
            odds[errors_[start + i]] = std::clamp(odds[errors_[start + i]] * messages[start + i], 1e-200, 1e200);
        }
    }

    std::vector<double> prior_odds_;
    std::vector<uint32_t> starts_, errors_, sizes_;
    std::vector<uint8_t> patterns_;
    uint32_t largest_cell_ = 0;
    double signs_[kMaxPatterns];
};

}  // namespace qbp::fork
