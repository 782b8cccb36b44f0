// The JSON of each thing, as the viewer is to see it.
/** @import { Article, Comment } from './articles.js' */
/** @import { User } from './users.js' */

/** @param {User} user @param {User} [viewer] */
export function profileJson(user, viewer) {
  const { username, bio, image } = user;
  return { username, bio, image, following: viewer?.follows.has(user) ?? false };
}

/** Lists leave the body out. @param {Article} article @param {User} [viewer] */
export function previewJson(
  { slug, title, description, tagList, createdAt, updatedAt, favoritedBy, author },
  viewer,
) {
  return {
    slug,
    title,
    description,
    tagList,
    createdAt,
    updatedAt,
    favorited: viewer !== undefined && favoritedBy.has(viewer),
    favoritesCount: favoritedBy.size,
    author: profileJson(author, viewer),
  };
}

/** @param {Article} article @param {User} [viewer] */
export function articleJson(article, viewer) {
  return { ...previewJson(article, viewer), body: article.body };
}

/** @param {Comment} comment @param {User} [viewer] */
export function commentJson(comment, viewer) {
  return { ...comment, author: profileJson(comment.author, viewer) };
}
