#include "problem.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace qbp {
namespace {

constexpr double kWeightUnitsPerNat = 4096;
// Stands in for the infinite weight of an error that cannot happen; the least positive double weighs 745.
constexpr double kMaxNats = 1000;
// Min-sum has no natural scale, so the mean prior is placed where it leaves room both below and above.
constexpr double kMeanPrior = 256;
constexpr double kMaxNatsInMean = 25;
constexpr uint32_t kEdgesPerStrip = 1024;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

void append(IndexLists& lists, std::span<const uint32_t> list) {
    lists.indices.insert(lists.indices.end(), list.begin(), list.end());
    lists.starts.push_back(static_cast<uint32_t>(lists.indices.size()));
}

void toggle(std::vector<uint8_t>& packed, std::span<const uint32_t> bits) {
    for (uint32_t bit : bits) packed[bit / 8] ^= 1 << bit % 8;
}

std::vector<int16_t> round_priors(const std::vector<double>& nats) {
    double total = 0;
    for (double value : nats) total += std::min(value, kMaxNatsInMean);
    double units_per_nat = total > 1e-9 ? kMeanPrior * nats.size() / total : 0;
    std::vector<int16_t> priors;
    for (double value : nats)
        priors.push_back(static_cast<int16_t>(std::min<double>(value * units_per_nat + 0.5, kMaxBias)));
    return priors;
}

std::vector<Strip> cut_strips(const IndexLists& errors_of, const IndexLists& checks_of) {
    std::vector<Strip> strips;
    uint32_t needed = 0, finished = 0, first_edge = 0;
    for (uint32_t check = 0; check < errors_of.size(); ++check) {
        if (!errors_of[check].empty()) needed = std::max(needed, errors_of[check].back() + 1);
        while (finished < checks_of.size() && checks_of[finished].back() <= check) ++finished;
        if (errors_of.starts[check + 1] - first_edge >= kEdgesPerStrip || check + 1 == errors_of.size()) {
            strips.push_back({check + 1, needed, finished});
            first_edge = errors_of.starts[check + 1];
        }
    }
    return strips;
}

}  // namespace

void IndexLists::validate(uint32_t bound) const {
    require(!starts.empty() && starts.front() == 0 && starts.back() == indices.size() &&
                std::is_sorted(starts.begin(), starts.end()),
            "a sparse matrix's offsets do not match its indices");
    for (uint32_t list = 0; list < size(); ++list) {
        int64_t previous = -1;
        for (uint32_t index : (*this)[list]) {
            require(previous < index && index < bound, "a sparse matrix's indices must ascend and stay in range");
            previous = index;
        }
    }
}

IndexLists IndexLists::transposed(uint32_t bound) const {
    IndexLists result{std::vector<uint32_t>(size_t{bound} + 1), std::vector<uint32_t>(indices.size())};
    for (uint32_t index : indices) ++result.starts[index + 1];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    std::vector<uint32_t> next = result.starts;
    for (uint32_t list = 0; list < size(); ++list)
        for (uint32_t index : (*this)[list]) result.indices[next[index]++] = list;
    return result;
}

Problem::Problem(uint32_t check_count, const IndexLists& columns, uint32_t output_count, const IndexLists& effects,
                 std::span<const double> probabilities, std::span<const double> check_scaling)
    : check_count(check_count),
      output_count(output_count),
      assumed_events((size_t{check_count} + 7) / 8),
      assumed_outputs((size_t{output_count} + 7) / 8) {
    columns.validate(check_count);
    effects.validate(output_count);
    require(effects.size() == columns.size() && probabilities.size() == columns.size(),
            "each error needs its checks, its effects and one probability");
    require(check_scaling.size() == check_count, "each check needs one scaling factor");

    std::vector<uint32_t> order;
    for (uint32_t error = 0; error < columns.size(); ++error) {
        require(probabilities[error] >= 0 && probabilities[error] <= 1, "probabilities must be between 0 and 1");
        if (probabilities[error] > 0.5) {
            toggle(assumed_events, columns[error]);
            toggle(assumed_outputs, effects[error]);
        }
        if (!columns[error].empty()) order.push_back(error);
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return columns[a].back() < columns[b].back(); });

    std::vector<double> nats;
    for (uint32_t error : order) {
        append(checks_of, columns[error]);
        append(effects_of, effects[error]);
        double p = probabilities[error];
        nats.push_back(std::min(std::abs(std::log1p(-p) - std::log(p)), kMaxNats));
        weight.push_back(static_cast<int32_t>(nats.back() * kWeightUnitsPerNat + 0.5));
    }
    error_count = checks_of.size();
    errors_of = checks_of.transposed(check_count);
    prior = round_priors(nats);
    strips = cut_strips(errors_of, checks_of);

    for (uint32_t check = 0; check < check_count; ++check) {
        require(check_scaling[check] >= 0 && check_scaling[check] <= 1, "scaling factors must be between 0 and 1");
        scaling.push_back(static_cast<int16_t>(check_scaling[check] * 32767));
        size_t largest_degree = 1;
        for (uint32_t error : errors_of[check]) largest_degree = std::max(largest_degree, checks_of[error].size());
        message_cap.push_back(static_cast<int16_t>(kMessageBudget / largest_degree));
    }
}

}  // namespace qbp
