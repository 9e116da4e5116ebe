"""The rules that not every railway or scenario has. Each costs nothing where it is not used."""
