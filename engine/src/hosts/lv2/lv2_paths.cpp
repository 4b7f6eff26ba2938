#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_paths.hpp"

#include "platform/file.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <set>
#include <sstream>

namespace tapline {
namespace {

/// Stands for the temporary folder in a saved state, whose bytes then do not depend on that folder's name.
constexpr std::string_view packed_folder = "/tapline-state/";

/// Plugins that do not know `freePath` call `free`, so the copy must come from `malloc`.
char* copy_for_plugin(const std::string& text) {
    void* copy = std::malloc(text.size() + 1); // NOLINT(*-no-malloc, *-owning-memory)
    return static_cast<char*>(copy == nullptr ? copy : std::memcpy(copy, text.c_str(), text.size() + 1));
}

} // namespace

Lv2Paths::~Lv2Paths() {
    if (std::error_code ignored; !temporary_.empty()) {
        std::filesystem::remove_all(temporary_, ignored);
    }
}

void Lv2Paths::pack(Lv2State& state) {
    const std::scoped_lock lock(mutex_);
    std::set<std::filesystem::path> files;
    std::error_code absent;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(temporary_, absent)) {
        if (entry.is_regular_file()) {
            files.insert(entry.path());
        }
    }
    for (std::size_t number = 0; const std::filesystem::path& file : files) {
        std::ostringstream bytes;
        bytes << file.lexically_relative(temporary_).string() << '\0'
              << std::ifstream(file, std::ios::binary).rdbuf();
        state.stored[key_of_file(number++)] = {urids_(LV2_ATOM__Chunk), bytes.str()};
    }
}

void Lv2Paths::unpack(const Lv2State& state) {
    const std::scoped_lock lock(mutex_);
    state_folder_ = state.folder;
    for (std::size_t number = 0; state.stored.contains(key_of_file(number)); ++number) {
        const std::string_view bytes = state.stored.at(key_of_file(number)).bytes;
        if (const std::size_t name_size = bytes.find('\0'); name_size != std::string_view::npos) {
            std::ofstream(place_for(bytes.substr(0, name_size)), std::ios::binary)
                << bytes.substr(name_size + 1);
        }
    }
}

char* Lv2Paths::abstract_path(void* handle, const char* path) {
    Lv2Paths& self = *static_cast<Lv2Paths*>(handle);
    const std::scoped_lock lock(self.mutex_);
    const std::string folder = (self.temporary_ / "").string();
    std::string text = path;
    return copy_for_plugin(
        !folder.empty() && text.starts_with(folder) ? text.replace(0, folder.size(), packed_folder) : text);
}

char* Lv2Paths::absolute_path(void* handle, const char* path) {
    Lv2Paths& self = *static_cast<Lv2Paths*>(handle);
    const std::scoped_lock lock(self.mutex_);
    const std::string_view text = path;
    if (text.starts_with(packed_folder)) {
        return copy_for_plugin(self.place_for(text.substr(packed_folder.size())).string());
    }
    return copy_for_plugin(text.empty() ? "" : (self.state_folder_ / text).string());
}

char* Lv2Paths::new_path(void* handle, const char* path) {
    Lv2Paths& self = *static_cast<Lv2Paths*>(handle);
    const std::scoped_lock lock(self.mutex_);
    return copy_for_plugin(self.place_for(path).string());
}

void Lv2Paths::free_text(void* /*handle*/, char* path) {
    std::free(path); // NOLINT(*-no-malloc, *-owning-memory)
}

std::filesystem::path Lv2Paths::place_for(const std::filesystem::path& name) {
    if (temporary_.empty()) {
        temporary_ = platform::make_temporary_folder();
    }
    const std::filesystem::path below = name.relative_path().lexically_normal();
    if (temporary_.empty() || (!below.empty() && *below.begin() == "..")) {
        return {};
    }
    std::error_code ignored;
    std::filesystem::create_directories((temporary_ / below).parent_path(), ignored);
    return temporary_ / below;
}

LV2_URID Lv2Paths::key_of_file(std::size_t number) {
    return urids_(fmt::format("urn:tapline:file:{}", number).c_str());
}

} // namespace tapline

#endif
