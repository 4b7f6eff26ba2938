#pragma once

#include "hosts/lv2/lv2_state.hpp"

namespace tapline {

/// The features with which one instance maps the paths in its state, and makes files. Those files lie in a
/// temporary folder, and go into a saved state whole, so that the state is one file that lasts.
class Lv2Paths {
public:
    explicit Lv2Paths(UridMap& urids) : urids_(urids) {}
    Lv2Paths(const Lv2Paths&) = delete;
    Lv2Paths& operator=(const Lv2Paths&) = delete;
    ~Lv2Paths();

    /// Adds the files that the plugin has made to a state that it has saved.
    void pack(Lv2State& state);
    /// Writes out the files in a state that the plugin is about to restore.
    void unpack(const Lv2State& state);

    LV2_State_Map_Path map_path{this, abstract_path, absolute_path};
    LV2_State_Make_Path make_path{this, new_path};
    LV2_State_Free_Path free_path{this, free_text};

private:
    static char* abstract_path(void* handle, const char* path);
    static char* absolute_path(void* handle, const char* path);
    static char* new_path(void* handle, const char* path);
    static void free_text(void* handle, char* path);

    /// Returns a place in the temporary folder, after making the folders that lead to it. It is empty if the
    /// name leads out of that folder.
    std::filesystem::path place_for(const std::filesystem::path& name);
    LV2_URID key_of_file(std::size_t number);

    UridMap& urids_;
    /// A plugin may map paths on any thread.
    std::mutex mutex_;
    std::filesystem::path temporary_;
    std::filesystem::path state_folder_;
};

} // namespace tapline
