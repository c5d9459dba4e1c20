/**
 * `Message` with its subclasses registered. The base class cannot import them itself, since they
 * need it to have loaded first. Import it from here.
 */
export * from './message-base';
export * from './pubsub-event';
export * from './room-user-message';
