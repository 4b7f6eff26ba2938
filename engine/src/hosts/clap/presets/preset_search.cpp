#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/presets/preset_search.hpp"

#include <tapline/core/error.hpp>
#include <tapline/version.hpp>

#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <set>

namespace tapline::clap {
namespace {

std::optional<std::string> optional_text(const char* text) {
    return text == nullptr ? std::nullopt : std::optional<std::string>{text};
}

/// Asks one provider for its presets. Its calls cannot throw, so the first fault is kept until it returns.
class ProviderSearch {
public:
    ProviderSearch(const PresetFactory& factory, const PresetProviderDescriptor& listed)
        : id_(or_empty(listed.id)) {
        provider_.reset(factory.create(&factory, &indexer_, id_.c_str()));
        require(provider_ && provider_->init(provider_.get()), "cannot be started");
        const PresetProviderDescriptor* own = provider_->about;
        require(own != nullptr && or_empty(own->id) == id_ && or_empty(own->name) == or_empty(listed.name) &&
                    or_empty(own->vendor) == or_empty(listed.vendor),
                "has another descriptor than its factory lists");
    }

    void add_presets_to(std::vector<ListedPreset>& presets) {
        for (const std::optional<std::string>& path : paths()) {
            read(path);
            presets.insert(presets.end(), found_.begin(), found_.end());
        }
    }

private:
    static ProviderSearch& of(const auto* calls) { return *static_cast<ProviderSearch*>(calls->data); }

    bool expect(bool holds, std::string_view fault) {
        if (!holds && fault_.empty()) {
            fault_ = fault;
        }
        return holds;
    }

    void require(bool holds, std::string_view fault) {
        expect(holds, fault);
        if (!fault_.empty()) {
            throw Error(ErrorCode::unit_failed, fmt::format("its preset provider '{}' {}{}", id_, fault_,
                                                            path_ ? fmt::format(" ({})", *path_) : ""));
        }
    }

    static bool add_file_type(const PresetIndexer* indexer, const PresetFileType* type) {
        const std::string_view extension = or_empty(type->extension);
        of(indexer).extensions_.insert(extension.empty() ? "" : fmt::format(".{}", extension));
        return of(indexer).expect(!extension.starts_with('.'), "declares a file extension with its dot");
    }

    static bool add_location(const PresetIndexer* indexer, const PresetLocation* location) {
        const bool is_valid = location->place == PresetPlace::file
                                  ? or_empty(location->path).starts_with('/')
                                  : location->place == PresetPlace::plugin && location->path == nullptr;
        if (is_valid && (location->flags & PresetLocation::holds_users_presets) == 0) {
            of(indexer).locations_.push_back(optional_text(location->path));
        }
        return of(indexer).expect(
            is_valid,
            "declares a location that is neither an absolute path nor, with a null one, the plugin itself");
    }

    /// A location that does not exist holds no presets, as when a sound pack is not installed.
    std::set<std::optional<std::string>> paths() const {
        namespace fs = std::filesystem;
        std::set<std::optional<std::string>> all;
        for (const std::optional<std::string>& location : locations_) {
            if (std::error_code absent; !location || fs::is_regular_file(*location, absent)) {
                all.insert(location);
            } else if (fs::is_directory(*location, absent)) {
                for (const fs::directory_entry& entry : fs::recursive_directory_iterator(
                         *location, fs::directory_options::skip_permission_denied)) {
                    if (entry.is_regular_file(absent) && is_preset_file(entry.path().native())) {
                        all.insert(entry.path().native());
                    }
                }
            }
        }
        return all;
    }

    bool is_preset_file(const std::string& path) const {
        return extensions_.empty() || std::ranges::any_of(extensions_, [&](const std::string& ending) {
                   return path.ends_with(ending);
               });
    }

    static bool begin_preset(const PresetReceiver* receiver, const char* name, const char* key) {
        ProviderSearch& self = of(receiver);
        const bool is_valid =
            self.expect(key == nullptr || name != nullptr, "lists a preset with a load key and no name") &&
            self.expect(self.found_.empty() || (key != nullptr && self.found_.back().key),
                        "lists several presets in one place, and not each with a load key");
        self.found_.push_back({.name = name != nullptr ? name : self.path_.value_or(""),
                               .path = self.path_,
                               .key = optional_text(key)});
        return is_valid;
    }

    /// Holds any call that describes a preset to the rule that one has been begun.
    template <typename... Details>
    static void describe_preset(const PresetReceiver* receiver, Details... /*unused*/) {
        of(receiver).expect(!of(receiver).found_.empty(), "describes a preset before it begins one");
    }

    static void add_plugin(const PresetReceiver* receiver, const AnyPluginId* plugin) {
        describe_preset(receiver);
        if (std::vector<ListedPreset>& found = of(receiver).found_; !found.empty()) {
            found.back().plugin_ids.emplace_back(or_empty(plugin->format) == "clap" ? or_empty(plugin->id)
                                                                                    : "");
        }
    }

    void read(const std::optional<std::string>& path) {
        const PresetReceiver receiver{
            .data = this,
            .on_error =
                [](const PresetReceiver* self, std::int32_t /*code*/, const char* text) {
                    of(self).expect(false, fmt::format("reports the error '{}'", or_empty(text)));
                },
            .begin = begin_preset,
            .add_plugin = add_plugin,
            .set_pack = describe_preset,
            .set_flags = describe_preset,
            .add_creator = describe_preset,
            .set_description = describe_preset,
            .set_times = describe_preset,
            .add_feature = describe_preset,
            .add_extra = describe_preset};
        path_ = path;
        found_.clear();
        require(provider_->read(provider_.get(), path ? PresetPlace::file : PresetPlace::plugin,
                                or_null(path), &receiver),
                "cannot read its own presets");
        for (const ListedPreset& preset : found_) {
            require(!preset.plugin_ids.empty(),
                    fmt::format("names no plugin for the preset '{}'", preset.name));
        }
    }

    std::string id_;
    std::string fault_;
    /// Each has its dot, or is empty.
    std::set<std::string> extensions_;
    std::vector<std::optional<std::string>> locations_;
    /// The file that is being read, and its presets so far.
    std::optional<std::string> path_;
    std::vector<ListedPreset> found_;
    PresetIndexer indexer_{
        .clap_version = CLAP_VERSION,
        .name = "Tapline",
        .vendor = "Tapline",
        .url = "",
        .version = TAPLINE_VERSION,
        .data = this,
        .add_file_type = add_file_type,
        .add_location = add_location,
        .add_pack = [](const PresetIndexer*, const void*) { return true; },
        .get_extension = [](const PresetIndexer*, const char*) -> const void* { return nullptr; }};
    /// It comes last, because a provider may use its indexer while it is destroyed.
    std::unique_ptr<const PresetProvider, void (*)(const PresetProvider*)> provider_{
        nullptr, [](const PresetProvider* provider) { provider->destroy(provider); }};
};

} // namespace

std::vector<ListedPreset> search_presets(const PresetFactory& factory) {
    std::vector<ListedPreset> presets;
    for (std::uint32_t index = 0; index < factory.count(&factory); ++index) {
        const PresetProviderDescriptor* listed = factory.describe(&factory, index);
        if (listed == nullptr) {
            throw Error(ErrorCode::unit_failed, "it does not describe a preset provider that it counts");
        }
        ProviderSearch(factory, *listed).add_presets_to(presets);
    }
    return presets;
}

} // namespace tapline::clap

#endif
