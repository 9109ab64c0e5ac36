"""Output of RiverWare models such as CRSS and CRMMS."""
