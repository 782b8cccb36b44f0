# yaml-language-server: $schema=../../dist/schemas/config.schema.json
upstreams:
  conduit:
    url: ${CONDUIT_API:?give the URL of a RealWorld API, which ends in /api, or run "npm run conduit"}
    mount: /api
    expose: routes # Visitors reach the API only through the routes below.
    authorization: Token {token}
    discovery: false # It has no templates to offer,
    inlineViews: false # and what its users write must not name any.
session:
  secret: ${SESSION_SECRET}
static:
  dir: public

routes:
  # Reading. An entry with `routes` is a group, whose routes share its keys and continue its path.
  - view: home.json
    api: |
      /api/articles{% if $request.query.feed == "following" %}/feed{% endif %}
      ?tag={{ tag }}&limit=10&offset={{ ($request | paging(10)).offset }}
    routes: [{ path: / }, { path: /tag/:tag }]
  - path: /profile/:username
    api: /api/profiles/{username}
    view: profile.json
    routes: [{ path: / }, { path: /favorites }]
  - { path: /article/feed, redirect: '/?feed=following' } # To the API it is no slug.
  - { path: /article/:slug, api: '/api/articles/{slug}', view: article.json }

  # Signing in and out. The token stays on the server, and templates get the rest of the user as $user.
  - redirect: '{% if $user %}/{% endif %}' # Empty for a guest, who so gets the form.
    routes:
      - { path: /login, template: login }
      - { path: /register, template: register }
  - body: { user: { username: /username, email: /email, password: /password } }
    signIn: &user { token: /user/token, user: /user }
    redirect: /
    routes:
      - { path: /login, api: POST /api/users/login }
      - { path: /register, api: POST /api/users }
  - { path: /logout, signOut: true, redirect: / }

  - path: /settings
    signedIn: true
    routes:
      - { api: /api/user, template: settings }
      - api: PUT /api/user
        body:
          user:
            image: /image
            username: /username
            bio: /bio
            email: /email
            password: { $get: /password, x-nonempty: true } # Left blank, it stays as it is.
        signIn: *user
        redirect: /profile/{user.username}

  # Writing
  - path: /editor
    signedIn: true
    template: editor
    routes:
      - { path: / }
      - path: /:slug
        api: /api/articles/{slug}
        # Anyone but the author is sent to read it.
        redirect: '{% if article.author.username != $user.username %}/article/{{ slug }}{% endif %}'
  - path: /editor
    signedIn: true
    body: { article: { title: /title, description: /description, body: /body, tagList: /tags } }
    redirect: /article/{article.slug}
    routes:
      - { api: POST /api/articles }
      - { path: /:slug, api: 'PUT /api/articles/{slug}' }

  # htmx gets the fragment, and swaps it in. A browser without it goes back to the form's page.
  - path: /article/:slug
    signedIn: true
    routes:
      - { path: /delete, api: 'DELETE /api/articles/{slug}', redirect: / }
      - { path: /favorite, api: 'POST /api/articles/{slug}/favorite', fragment: parts/favorite }
      - { path: /unfavorite, api: 'DELETE /api/articles/{slug}/favorite', fragment: parts/favorite }
      - path: /comments
        api: POST /api/articles/{slug}/comments
        body: { comment: { body: /body } }
        fragment: parts/commented
      - path: /comments/:id/delete
        api: DELETE /api/articles/{slug}/comments/{id}
        fragment: parts/deleted
  - path: /profile/:username
    signedIn: true
    fragment: parts/follow
    routes:
      - { path: /follow, api: 'POST /api/profiles/{username}/follow' }
      - { path: /unfollow, api: 'DELETE /api/profiles/{username}/follow' }
