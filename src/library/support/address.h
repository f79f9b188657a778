#pragma once

#include <string>
#include <string_view>

namespace earmark {

/// Whether it starts with http:// or https://, in any letter case.
bool is_web_address(std::string_view text);

/// Whether it starts with any scheme, such as rtsp://.
bool is_address(std::string_view text);

/// An address as it may be shown or stored: with no user, password, query or fragment.
std::string without_secrets(std::string_view address);

/// A database's address with its password starred out, whether that stands before the host or in the query.
/// A web address loses all its secrets, and a path stays as it is.
std::string without_password(std::string_view address);

/// Undoes %XX; with `plus`, a + is a space too.
std::string percent_decoded(std::string_view text, bool plus = false);

/// The address that `reference` means inside the document at `base`.
std::string resolved(std::string_view base, std::string_view reference);

}  // namespace earmark
