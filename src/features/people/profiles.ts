import type { Profile } from '../../model/people/contact';
import type { FeatureContext } from '../feature';

/** What people have published about themselves, kept for when Natter is offline. */
export interface Profiles {
  all: ReadonlyMap<string, Profile>;
  update(address: string, fields: Omit<Profile, 'address'>): Promise<void>;
}

export function createProfiles({ stored, commit, emit, personChanged }: FeatureContext): Profiles {
  const all = new Map(stored.profiles.map((profile) => [profile.address, profile]));
  return {
    all,
    async update(address, fields) {
      const old = all.get(address);
      const profile = { ...old, ...fields, address };
      if (profile.nickname === old?.nickname && profile.avatar === old?.avatar) return;
      if (profile.nickname ?? profile.avatar) all.set(address, profile);
      else all.delete(address);
      emit({ kind: 'profile', profile });
      personChanged(address);
      await commit([{ kind: 'profile', profile }]);
    },
  };
}
