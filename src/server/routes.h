#pragma once

#include <httplib.h>

#include "server/gate.h"
#include "server/server.h"

namespace earmark {

/// What the server answers, and to whom.
class Routes {
 public:
  /// All three outlive the routes.
  Routes(httplib::Server& http, Collection& collection, const ServerOptions& options);

 private:
  using Request = httplib::Request;
  using Response = httplib::Response;

  void admit(const Request& request) const;
  void answer_failure(Response& response, const std::exception_ptr& failure) const;
  void identify(const Request& request, Response& response, const httplib::ContentReader& body);
  void scan(const Request& request, Response& response, const httplib::ContentReader& body);
  void list_songs(const Request& request, Response& response);
  Song song_in(const Request& request);

  Collection& collection_;
  const ServerOptions& options_;
  // Scans take minutes, so they have a gate of their own and cannot keep clips waiting.
  Gate clips_;
  Gate recordings_;
  Gate lookups_;
};

/// Whether a request's Range header is to be followed.
bool honours_range(const httplib::Request& request);

}  // namespace earmark
