// The only file that knows Python. It checks everything that could make the kernel read or loop out of bounds.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>
#include <stdexcept>

#include "engine.h"

namespace nb = nanobind;
using namespace nb::literals;

namespace qbp {
namespace {

template <typename T, size_t Dimensions = 1>
using Array = nb::ndarray<T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

IndexLists index_lists(const Array<const uint32_t>& starts, const Array<const uint32_t>& indices) {
    return {{starts.data(), starts.data() + starts.size()}, {indices.data(), indices.data() + indices.size()}};
}

class Kernel {
public:
    Kernel(Problem problem, Settings settings, const std::string& instruction_set)
        : problem_(std::move(problem)), settings_(settings) {
        if (!settings.iterations || !settings.legs || !settings.solutions)
            throw std::invalid_argument("iterations, legs and solutions must be at least 1");
        for (double memory : {settings.least_memory, settings.most_memory})
            if (!(memory >= -1 && memory <= 1)) throw std::invalid_argument("memory must be between -1 and 1");
        if (!(settings.osd_depth >= 0 && settings.osd_depth <= 1e9))
            throw std::invalid_argument("osd_depth must be between 0 and 1e9");
        for (const auto& [name, factory] : supported_engines())
            if (name == instruction_set) make_engine_ = factory;
        if (!make_engine_) throw std::invalid_argument("this CPU does not run '" + instruction_set + "'");
    }

    void decode(Array<const uint8_t, 2> events, Array<uint8_t, 2> outputs, Array<uint8_t> statuses) {
        size_t shots = events.shape(0);
        if (events.shape(1) != problem_.assumed_events.size() || outputs.shape(1) != problem_.assumed_outputs.size() ||
            outputs.shape(0) != shots || statuses.shape(0) != shots)
            throw std::invalid_argument("the arrays' shapes do not match the model");
        nb::gil_scoped_release released;
        std::unique_ptr<Engine> engine = borrow_engine();
        engine->decode({shots, events.data(), outputs.data(), statuses.data()});
        std::lock_guard lock(mutex_);
        idle_engines_.push_back(std::move(engine));
    }

private:
    // Engines are reused because setting up their memory costs more than a small batch.
    std::unique_ptr<Engine> borrow_engine() {
        std::lock_guard lock(mutex_);
        if (idle_engines_.empty()) return make_engine_(problem_, settings_);
        std::unique_ptr<Engine> engine = std::move(idle_engines_.back());
        idle_engines_.pop_back();
        return engine;
    }

    const Problem problem_;
    const Settings settings_;
    EngineFactory* make_engine_ = nullptr;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Engine>> idle_engines_;
};

}  // namespace
}  // namespace qbp

NB_MODULE(_kernel, module) {
    using namespace qbp;
    using Indices = Array<const uint32_t>;
    using Reals = Array<const double>;

    module.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const auto& engine : supported_engines()) names.push_back(engine.first);
        return names;
    });

    nb::class_<Settings>(module, "Settings")
        .def(nb::init<uint32_t, uint32_t, uint32_t, double, double, uint32_t, double>(), nb::kw_only(), "iterations"_a,
             "legs"_a = 1, "solutions"_a = 1, "least_memory"_a = 0.0, "most_memory"_a = 0.0, "osd_order"_a,
             "osd_depth"_a);

    nb::class_<Kernel>(module, "Kernel")
        .def("__init__",
             [](Kernel* self, uint32_t check_count, Indices check_starts, Indices checks, uint32_t output_count,
                Indices effect_starts, Indices effects, Reals probabilities, Reals scaling, Settings settings,
                const std::string& instruction_set) {
                 Problem problem(check_count, index_lists(check_starts, checks), output_count,
                                 index_lists(effect_starts, effects), {probabilities.data(), probabilities.size()},
                                 {scaling.data(), scaling.size()});
                 new (self) Kernel(std::move(problem), settings, instruction_set);
             })
        // A converted copy of an output array would take the results with it.
        .def("decode", &Kernel::decode, "events"_a, "outputs"_a.noconvert(), "statuses"_a.noconvert());
}
