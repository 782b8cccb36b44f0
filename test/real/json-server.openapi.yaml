# json-server describes nothing, so its user writes this. The data is `blogData()` in ../support/real-servers.js.
openapi: 3.0.3
info:
  title: Allotment blog
  version: '1'
paths:
  /users:
    get:
      summary: List users
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/page'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/sort'
        - $ref: '#/components/parameters/order'
      responses:
        '200':
          description: The users
          headers:
            X-Total-Count: { $ref: '#/components/headers/total' }
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/User' } }
    post:
      summary: Add a user
      requestBody: { $ref: '#/components/requestBodies/User' }
      responses:
        '201': { $ref: '#/components/responses/User' }
  /users/{id}:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      summary: Get a user
      responses:
        '200': { $ref: '#/components/responses/User' }
    put:
      summary: Change a user
      requestBody: { $ref: '#/components/requestBodies/User' }
      responses:
        '200': { $ref: '#/components/responses/User' }
    delete:
      summary: Delete a user
      responses:
        '200': { description: Deleted }
  /posts:
    get:
      summary: List posts
      parameters:
        - { name: userId, in: query, schema: { type: integer } }
        - { name: published, in: query, schema: { type: boolean } }
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/page'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/sort'
        - $ref: '#/components/parameters/order'
      responses:
        '200':
          description: The posts
          headers:
            X-Total-Count: { $ref: '#/components/headers/total' }
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Post' } }
    post:
      summary: Add a post
      requestBody: { $ref: '#/components/requestBodies/Post' }
      responses:
        '201': { $ref: '#/components/responses/Post' }
  /posts/{id}:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      summary: Get a post
      responses:
        '200': { $ref: '#/components/responses/Post' }
    patch:
      summary: Change a post
      requestBody: { $ref: '#/components/requestBodies/Post' }
      responses:
        '200': { $ref: '#/components/responses/Post' }
    delete:
      summary: Delete a post
      responses:
        '200': { description: Deleted }
  /comments:
    get:
      summary: List comments
      parameters:
        - { name: postId, in: query, schema: { type: integer } }
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/page'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/sort'
        - $ref: '#/components/parameters/order'
      responses:
        '200':
          description: The comments
          headers:
            X-Total-Count: { $ref: '#/components/headers/total' }
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Comment' } }
    post:
      summary: Add a comment
      requestBody: { $ref: '#/components/requestBodies/Comment' }
      responses:
        '201': { $ref: '#/components/responses/Comment' }
  /comments/{id}:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      summary: Get a comment
      responses:
        '200': { $ref: '#/components/responses/Comment' }
    patch:
      summary: Change a comment
      requestBody: { $ref: '#/components/requestBodies/Comment' }
      responses:
        '200': { $ref: '#/components/responses/Comment' }
    delete:
      summary: Delete a comment
      responses:
        '200': { description: Deleted }
components:
  parameters:
    id: { name: id, in: path, required: true, schema: { type: integer } }
    q: { name: q, in: query, description: Text in any field, schema: { type: string } }
    page: { name: _page, in: query, schema: { type: integer, minimum: 1 } }
    limit: { name: _limit, in: query, schema: { type: integer, default: 10 } }
    sort: { name: _sort, in: query, description: The field to sort by, schema: { type: string } }
    order: { name: _order, in: query, schema: { type: string, enum: [asc, desc] } }
  headers:
    total: { description: Sent with _page or _limit, schema: { type: integer } }
  requestBodies:
    User:
      required: true
      content: { application/json: { schema: { $ref: '#/components/schemas/User' } } }
    Post:
      required: true
      content: { application/json: { schema: { $ref: '#/components/schemas/Post' } } }
    Comment:
      required: true
      content: { application/json: { schema: { $ref: '#/components/schemas/Comment' } } }
  responses:
    User:
      description: The user
      content: { application/json: { schema: { $ref: '#/components/schemas/User' } } }
    Post:
      description: The post
      content: { application/json: { schema: { $ref: '#/components/schemas/Post' } } }
    Comment:
      description: The comment
      content: { application/json: { schema: { $ref: '#/components/schemas/Comment' } } }
  schemas:
    User:
      type: object
      required: [name, email]
      properties:
        id: { type: integer, readOnly: true }
        name: { type: string }
        email: { type: string, format: email }
    Post:
      type: object
      required: [userId, title]
      properties:
        id: { type: integer, readOnly: true }
        userId: { type: integer }
        title: { type: string, maxLength: 100 }
        body: { type: string }
        published: { type: boolean }
    Comment:
      type: object
      required: [postId, body]
      properties:
        id: { type: integer, readOnly: true }
        postId: { type: integer }
        email: { type: string, format: email }
        body: { type: string }
