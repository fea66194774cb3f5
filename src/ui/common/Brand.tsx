import type { ReactNode } from 'react';
import icon from '../theme/icon.svg';

export function Logo(): ReactNode {
  return (
    <>
      <img className="logo" src={icon} alt="" />
      nfscope
    </>
  );
}

export function Brand(): ReactNode {
  return (
    <h1 className="brand">
      <Logo />
    </h1>
  );
}
