#include "report/html/pictures.hpp"

#include "diagnosis/picture.hpp"

namespace tapline::harness {
namespace {

Json describe(const Axis& axis) {
    return {{"quantity", axis.quantity}, {"unit", axis.unit}};
}

Json describe(const Plot& plot) {
    Json curves = Json::array();
    for (const auto& [name, points] : plot.curves) {
        curves.push_back({{"name", name}, {"points", points}});
    }
    return {{"title", plot.title}, {"x", describe(plot.x)}, {"y", describe(plot.y)}, {"curves", curves}};
}

} // namespace

Json describe_pictures(std::span<const Failure> failures) {
    constexpr std::size_t most_shown = 24;
    Json pictures = Json::array();
    for (const Failure& failure : failures) {
        for (const Cause& cause : failure.diagnosis) {
            if ((!cause.picture && cause.matrix.empty()) || pictures.size() == most_shown) {
                continue;
            }
            Json plots = Json::array();
            for (const Plot& plot :
                 cause.picture ? std::span{cause.picture->plots} : std::span<const Plot>{}) {
                plots.push_back(describe(plot));
            }
            pictures.push_back(
                {{"tap", failure.tap}, {"message", cause.words}, {"matrix", cause.matrix}, {"plots", plots}});
        }
    }
    return pictures;
}

} // namespace tapline::harness
