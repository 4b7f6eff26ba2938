#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_state.hpp"

#include <algorithm>

namespace tapline {
namespace {

bool is_structure(LV2_URID type, const Lv2Urids& ids) {
    const LV2_Atom_Forge& atom = ids.atom;
    return lv2_atom_forge_is_object_type(&atom, type) || type == atom.Tuple || type == atom.Vector ||
           type == atom.Sequence || type == atom.Property || type == atom.Literal || type == atom.URID;
}

/// Returns no bytes if the value is to be missing.
std::string damaged_bytes(const Lv2Atom& whole, const Plugin::Damage& damage, const Lv2Urids& ids) {
    if (is_structure(whole.type, ids)) {
        return {};
    }
    if (whole.type == ids.atom.String || whole.type == ids.atom.Path || whole.type == ids.atom.URI) {
        std::string text = damage(whole.bytes.substr(0, whole.bytes.find('\0')));
        std::ranges::replace_if(text, [](unsigned char byte) { return byte == 0 || byte > 127; }, '?');
        return text.empty() ? text : text + '\0';
    }
    std::string bytes = damage(whole.bytes);
    if (number_in(whole.type, whole.bytes, ids)) {
        bytes.resize(bytes.size() < whole.bytes.size() ? 0 : whole.bytes.size());
    }
    return bytes;
}

} // namespace

std::vector<Lv2State> damaged_states(const Lv2State& whole, const Plugin::Damage& damage,
                                     const Lv2Urids& ids) {
    // A plugin may give up at the first value that is missing, and so never parse its texts and chunks.
    // The first state therefore keeps its numbers and structures.
    std::vector<Lv2State> states(2);
    for (const auto& [key, atom] : whole.stored) {
        if (std::string bytes = damaged_bytes(atom, damage, ids); !bytes.empty()) {
            states.front().stored[key] = states.back().stored[key] = {atom.type, std::move(bytes)};
        }
        if (is_structure(atom.type, ids) || number_in(atom.type, atom.bytes, ids)) {
            states.front().stored[key] = atom;
        }
    }
    if (states.front().stored == states.back().stored) {
        states.pop_back();
    }
    return states;
}

} // namespace tapline

#endif
