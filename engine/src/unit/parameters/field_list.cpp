#include "unit/parameters/field_list.hpp"

#include <algorithm>

namespace tapline {

std::optional<ParameterId> FieldList::find(std::string_view name) const {
    const Reading reading(*this);
    const std::span<const Field> fields = all();
    const auto matches = [&](const Field& field) { return field.name == name && !field.is_removed; };
    if (const auto known = ids_.find(std::string{name});
        known != ids_.end() && matches((*this)[known->second])) {
        return known->second;
    }
    const auto found = std::ranges::find_if(fields, matches);
    return found == fields.end() ? std::nullopt
                                 : std::optional{static_cast<ParameterId>(found - fields.begin())};
}

void FieldList::add(Field field) {
    if (!is_shared_) {
        ids_.emplace(field.name, static_cast<ParameterId>(fields_.size()));
    } else if (fields_.size() == fields_.capacity()) {
        move_to_a_copy((2 * fields_.size()) + 1);
    }
    fields_.push_back(std::move(field));
    data_ = fields_.data();
    size_ = fields_.size();
}

void FieldList::replace(ParameterId id, Field field) {
    if (is_shared_) {
        move_to_a_copy(fields_.capacity());
    }
    fields_[static_cast<std::size_t>(id)] = std::move(field);
    data_ = fields_.data();
    free_unread_copies();
}

void FieldList::set_shared(bool is_shared) noexcept {
    is_shared_ = is_shared;
    free_unread_copies();
}

void FieldList::move_to_a_copy(std::size_t capacity) {
    std::vector<Field> copy;
    copy.reserve(capacity);
    copy.assign(fields_.begin(), fields_.end());
    old_copies_.emplace_back().swap(fields_);
    fields_ = std::move(copy);
}

void FieldList::free_unread_copies() noexcept {
    if (readers_ == 0) {
        old_copies_.clear();
    }
}

} // namespace tapline
