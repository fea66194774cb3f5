// The page. One store holds what the user is looking at, and links are made of it. A view is built when it is chosen:
// it asks the worker, through `useQuery`, for just what fits the screen, and so holds nothing that grows with a capture.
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
