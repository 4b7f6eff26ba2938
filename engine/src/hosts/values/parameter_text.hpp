#pragma once

#include "hosts/plugin.hpp"
#include "hosts/values/shown_number.hpp"

namespace tapline {

/// Converts between one parameter's values and the ways in which a user writes them. It trusts the plugin's
/// reading of a text only if the plugin then shows that text, because many read nonsense as zero.
class ParameterText {
public:
    /// The plugin, the field and the traits must outlive this object.
    ParameterText(Plugin& plugin, std::size_t index, const Field& field, const ParameterTraits& traits)
        : plugin_(plugin), index_(index), field_(field), traits_(traits) {}

    /// These two do the work of `HostedPlugin::convert` and `HostedPlugin::doubt`.
    double convert(const std::string& written) const;
    std::string doubt(const std::string& written) const;

private:
    double from_bare_number(const std::string& written) const;
    double from_share(const std::string& written) const;
    double from_text(const std::string& text) const;
    std::optional<double> find_label(const std::string& text) const;
    std::optional<double> find_words(const std::string& text) const;
    std::optional<double> find_quantity(const std::string& text, const ShownNumber& wanted) const;
    std::optional<double> search_for(const ShownNumber& wanted) const;
    bool shows(double value, const ShownNumber& wanted) const;

    std::string text_at(double value) const;
    std::optional<ShownNumber> number_at(double value) const;
    /// The text with the unit, as a user may write it.
    std::string spelling_of(double value) const;
    /// The value of each step, or none if there are too many to list.
    std::vector<double> step_values() const;
    double nearest_step(double value) const;
    bool is_bounded() const;
    bool implies_unit(const std::string& unit) const;
    [[noreturn]] void refuse(const std::string& written, const std::string& fix) const;

    Plugin& plugin_;
    std::size_t index_;
    const Field& field_;
    const ParameterTraits& traits_;
};

} // namespace tapline
