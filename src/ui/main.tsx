import './theme/index.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './App';
import { keepAddressInStep } from './links/address';
import { followAddress } from './links/follow';
import { handleShortcut } from './shortcuts';

keepAddressInStep();
window.addEventListener('popstate', followAddress);
window.addEventListener('keydown', handleShortcut);
void followAddress();

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
