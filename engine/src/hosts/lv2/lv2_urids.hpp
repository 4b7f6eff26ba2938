#pragma once

#include <lv2/atom/forge.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>
#include <lv2/time/time.h>
#include <lv2/urid/urid.h>

#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace tapline {

/// LV2's table between URIs and numbers. Any thread may use it, but it locks.
class UridMap {
public:
    UridMap() = default;
    UridMap(const UridMap&) = delete;
    UridMap& operator=(const UridMap&) = delete;
    ~UridMap() = default;

    LV2_URID operator()(const char* uri) {
        const std::scoped_lock lock(mutex_);
        if (const auto known = ids_.find(uri); known != ids_.end()) {
            return known->second;
        }
        uris_.emplace_back(uri);
        return ids_[uris_.back()] = static_cast<LV2_URID>(uris_.size());
    }

    /// The numbers start at 1 and have no gaps. Any other gives null.
    const char* uri_of(LV2_URID id) {
        const std::scoped_lock lock(mutex_);
        return id >= 1 && id <= uris_.size() ? uris_[id - 1].c_str() : nullptr;
    }

    LV2_URID_Map map{this, [](void* self, const char* uri) { return (*static_cast<UridMap*>(self))(uri); }};
    LV2_URID_Unmap unmap{this,
                         [](void* self, LV2_URID id) { return static_cast<UridMap*>(self)->uri_of(id); }};

private:
    std::mutex mutex_;
    std::deque<std::string> uris_;
    std::map<std::string_view, LV2_URID> ids_;
};

/// The numbers that the render path needs, mapped beforehand.
struct Lv2Urids {
    explicit Lv2Urids(UridMap& table) : urid(table) { lv2_atom_forge_init(&atom, &table.map); }

    UridMap& urid;
    /// A forge without a buffer, which knows the types of atoms.
    LV2_Atom_Forge atom{};
    LV2_URID midi_event = urid(LV2_MIDI__MidiEvent);
    LV2_URID get = urid(LV2_PATCH__Get);
    LV2_URID set = urid(LV2_PATCH__Set);
    LV2_URID put = urid(LV2_PATCH__Put);
    LV2_URID body = urid(LV2_PATCH__body);
    LV2_URID property = urid(LV2_PATCH__property);
    LV2_URID value = urid(LV2_PATCH__value);
    LV2_URID position = urid(LV2_TIME__Position);
    LV2_URID frame = urid(LV2_TIME__frame);
    LV2_URID speed = urid(LV2_TIME__speed);
    LV2_URID bar = urid(LV2_TIME__bar);
    LV2_URID beat = urid(LV2_TIME__beat);
    LV2_URID bar_beat = urid(LV2_TIME__barBeat);
    LV2_URID beat_unit = urid(LV2_TIME__beatUnit);
    LV2_URID beats_per_bar = urid(LV2_TIME__beatsPerBar);
    LV2_URID beats_per_minute = urid(LV2_TIME__beatsPerMinute);
};

} // namespace tapline
