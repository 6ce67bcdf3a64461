// The only file that knows Python.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "annealer.h"
#include "propagation.h"

namespace nb = nanobind;
using namespace nb::literals;
using namespace qbp::fork;

namespace {

template <typename T, size_t Dimensions = 1>
using Array = nb::ndarray<T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
using Indices = Array<const int64_t>;
using Families = std::vector<std::pair<Array<const int64_t, 4>, Array<const int64_t, 2>>>;

auto view(const auto& array) { return std::span(array.data(), array.size()); }

void make_landscape(Landscape* self, Indices weights, const Families& arrays, Indices move_starts, Indices move_errors) {
    std::vector<SheetFamily> families;
    for (const auto& [errors, classes] : arrays) {
        require(errors.shape(1) == 2 && classes.shape(0) == errors.shape(0) && classes.shape(1) == 2,
                "each sheet needs errors and a class for each of two directions");
        families.push_back({uint32_t(errors.shape(0)), uint32_t(errors.shape(2)), uint32_t(errors.shape(3)),
                            view(errors), view(classes)});
    }
    new (self) Landscape(view(weights), families, view(move_starts), view(move_errors));
}

void anneal(const Landscape& landscape, Array<uint8_t, 2> corrections, uint32_t sweeps, double hot, double cold) {
    require(corrections.shape(1) == landscape.weights.size(), "a correction needs one entry for each error");
    require(sweeps < (1u << 28), "too many sweeps");
    require(hot >= 0 && hot <= 1e6 && cold >= 0 && cold <= 1e6, "temperatures must be between 0 and 1e6");
    nb::gil_scoped_release released;
    Annealer annealer(landscape, {sweeps, hot, cold});
    for (size_t shot = 0; shot < corrections.shape(0); shot++)
        annealer.improve(corrections.data() + shot * corrections.shape(1));
}

bool propagate(const Propagation& propagation, Array<const uint8_t> seen, uint32_t iterations, Array<double> odds) {
    require(seen.size() == propagation.cell_count() && odds.size() == propagation.error_count(),
            "the arrays' shapes do not match the model");
    nb::gil_scoped_release released;
    return propagation.run(seen.data(), iterations, odds.data());
}

}  // namespace

// Outputs are never converted, because a copy would take the results with it.
NB_MODULE(_fork, module) {
    module.attr("MAX_WEIGHT") = kMaxWeight;

    nb::class_<Landscape>(module, "Landscape")
        .def("__init__", make_landscape)
        .def("anneal", anneal, "corrections"_a.noconvert(), nb::kw_only(), "sweeps"_a, "hot"_a, "cold"_a);

    nb::class_<Propagation>(module, "Propagation")
        .def("__init__",
             [](Propagation* self, Array<const double> priors, Indices starts, Indices errors, Indices patterns) {
                 new (self) Propagation(view(priors), view(starts), view(errors), view(patterns));
             })
        .def("run", propagate, "seen"_a, "iterations"_a, "odds"_a.noconvert());
}
