#pragma once

/// \file
/// How an `Adapter` calls your functions, and turns the usual mistakes in them into plain compile errors.

#include <concepts>
#include <functional>
#include <memory>

namespace tapline::adapting {

template <typename Object>
Object& object_at(void* object) {
    return *static_cast<Object*>(object);
}

/// A copy of it would have state of its own, as a copy of a handle has not.
template <typename Object>
concept Stateful =
    std::is_class_v<Object> && !std::is_empty_v<Object> && !requires(Object& object) { *object; };

template <typename Object>
struct Uncopyable : Object {
    Uncopyable(const Uncopyable&) = delete;
};

template <typename Result, typename Lambda, typename First, typename... Others>
std::type_identity<First> first_parameter(Result (Lambda::*)(First, Others...) const);
template <typename Result, typename Lambda, typename First, typename... Others>
std::type_identity<First> first_parameter(Result (Lambda::*)(First, Others...));

/// Whether a lambda that can be called takes the object by value, under its type's name or as `auto`.
template <typename Function, typename Object, typename... Arguments>
consteval bool copies_object() {
    if constexpr (requires { first_parameter(&Function::operator()); }) {
        return std::same_as<typename decltype(first_parameter(&Function::operator()))::type, Object>;
    } else if constexpr (std::is_class_v<Function> && !std::is_final_v<Object>) {
        return !std::invocable<Function&, Uncopyable<Object>&, Arguments...>;
    } else {
        return false;
    }
}

template <typename Function, typename Object, typename... Arguments>
decltype(auto) call(Function& function, Object& object, Arguments&&... arguments) {
    if constexpr (std::invocable<Function&, Object&, Arguments&...>) {
        if constexpr (Stateful<Object>) {
            static_assert(
                !copies_object<Function, Object, Arguments&...>(),
                "This lambda takes a copy of the object, so its work would be lost. Take a reference, as in "
                "[](auto& object, ...)");
        }
        return std::invoke(function, object, arguments...);
    } else {
        static_assert(
            std::invocable<Function&, Object&, Arguments&...>,
            "Tapline cannot call this function with the arguments that the adapter's call describes. Wrap "
            "it in a lambda, as in [](MyClass& object, double value) { object.set(7, value); }");
    }
}

/// Takes over what `create` returns: the object, or a smart pointer to it. The result is null for a null
/// handle.
template <typename Object>
std::shared_ptr<Object> created_by(const auto& make) {
    using Made = decltype(make());
    if constexpr (!std::is_same_v<Made, Object> && std::is_convertible_v<Made, std::shared_ptr<Object>>) {
        return make();
    } else if constexpr (std::is_same_v<Made, Object*>) {
        static_assert(
            !std::is_same_v<Made, Object*>,
            "`create` returns a bare pointer. Return the object or a std::unique_ptr to it, or else adapt "
            "the pointer, as Adapter<MyType*> with a `destroy`");
        return {};
    } else {
        // This builds the object in its place, so it need not be movable.
        std::shared_ptr<Object> object(new Object(make()));
        if constexpr (requires { *object == nullptr; }) {
            if (*object == nullptr) {
                return nullptr;
            }
        }
        return object;
    }
}

} // namespace tapline::adapting
